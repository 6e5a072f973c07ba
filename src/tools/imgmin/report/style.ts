/** The report's style sheet. Colour never stands alone: a word or a shape says the same. */
export const STYLE = `
:root { color-scheme: light dark; --page: #fbfaf7; --card: #fff; --ink: #1d2229; --soft: #5f6873;
  --line: #e4e1d9; --open: #1f66b3; --part: #8dbbec; --gone: #d9d6cd; --good: #1b7446;
  --warn: #935c00; --bad: #b9302a; }
@media (prefers-color-scheme: dark) { :root { --page: #14171b; --card: #1c2026; --ink: #e7e9ec;
  --soft: #9aa4b0; --line: #2d333b; --open: #62a8f5; --part: #2e5c8f; --gone: #3a414b;
  --good: #5cc98f; --warn: #e6b152; --bad: #f58a84; } }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 68rem; padding: 3rem 1.5rem 4rem; background: var(--page);
  color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0.1rem 0 0.4rem; font-size: 2rem; line-height: 1.2; overflow-wrap: anywhere; }
h2 { margin: 3rem 0 0.3rem; font-size: 1.25rem; }
p { margin: 0.3rem 0 1rem; max-width: 48rem; overflow-wrap: anywhere; }
code { font: 0.87em ui-monospace, 'DejaVu Sans Mono', monospace; }
.soft, th, footer, small { color: var(--soft); }
.kicker { margin: 0; color: var(--soft); font-size: 0.8rem; letter-spacing: 0.08em; text-transform: uppercase; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(13rem, 1fr)); gap: 1rem; margin-top: 1.6rem; }
.tile, .card { background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
.tile { padding: 1rem 1.2rem; color: inherit; text-decoration: none; }
.tile b { display: block; font-size: 1.9rem; font-variant-numeric: tabular-nums; }
.tile b span { color: var(--soft); font-weight: 400; }
.good { color: var(--good); } .warn { color: var(--warn); } .bad { color: var(--bad); }
.tag { padding: 0 0.5rem; border: 1px solid; border-radius: 1rem; font-size: 0.8rem; white-space: nowrap; }
.legend span { margin-right: 1.2rem; white-space: nowrap; }
.cells { display: flex; flex-wrap: wrap; gap: 2px; }
i { display: inline-block; width: 9px; height: 16px; border-radius: 2px; vertical-align: text-bottom; }
i.allowed { background: var(--open); }
i.filtered { background: linear-gradient(var(--part) 50%, var(--open) 50%); }
i.removed { background: var(--gone); }
i.refused { box-shadow: inset 0 0 0 1px var(--gone); }
details + details { border-top: 1px solid var(--line); }
summary { padding: 0.55rem 1rem; cursor: pointer; }
.family summary { display: grid; grid-template-columns: 8.5rem 5.5rem 1fr; gap: 0.8rem; align-items: center; }
.family summary b::before { content: '\\25B8'; margin-right: 0.5rem; color: var(--soft); }
.family[open] summary b::before { content: '\\25BE'; }
.count { font-variant-numeric: tabular-nums; text-align: right; }
details p { margin: 0.6rem 1rem 1rem; max-width: none; }
.place { font-size: 0.83rem; white-space: nowrap; }
.after { margin-top: 0.8rem; max-width: none; }
.scroll + details { border-top: 1px solid var(--line); }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th { font-size: 0.8rem; font-weight: 500; text-align: left; white-space: nowrap; }
th, td { padding: 0.45rem 1rem; vertical-align: top; }
td { border-top: 1px solid var(--line); }
td:last-child { width: 50%; min-width: 18rem; }
td small { display: block; }
td:last-child code, code.path { overflow-wrap: anywhere; }
footer { margin-top: 3rem; font-size: 0.85rem; }
@media (max-width: 40rem) { .family summary { grid-template-columns: 1fr auto; } .cells { grid-column: 1 / -1; } }
`;
