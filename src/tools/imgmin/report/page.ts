/** The report as one HTML page, with no script and nothing to fetch. */
import { basename } from 'node:path';
import { formatOrigin } from '../../../input/errors.js';
import { counted } from '../../../output/counted.js';
import type { Cause } from '../findings.js';
import type { Evidence } from '../traces.js';
import { Markup, markup, table, type Content } from './html.js';
import { STYLE } from './style.js';
import type { CapabilitySurface, FileUse, Surface, SyscallSurface } from './surface.js';
import { MAX_LISTED_PATHS } from './survey.js';

const ORDER = ['allowed', 'filtered', 'removed', 'refused'] as const;

export function renderReport(surface: Surface): string {
  const { policy, before, arch, traces } = surface;
  const title = basename(policy);
  const evidence =
    traces.length > 0
      ? markup`Evidence from ${list(traces)}.`
      : 'No trace was given, so there is no evidence of use.';
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: attack surface</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<p class="kicker">Attack surface, before and after</p>
<h1>${title}</h1>
<p class="soft">On ${arch}, compared with ${before}. ${evidence}</p>
${tiles(surface)}
${replaySection(surface)}
${syscallSection(surface)}
${capabilitySection(surface)}
${fileSection(surface)}
<footer>Made by <code>vkimg report</code>. A trace shows one run: what that run did not do, such as handling an error or a reload, may still be needed.</footer>
</body>
</html>
`.text;
}

function tiles({ families, capabilities, files, check }: Surface): Markup {
  const syscalls = families.flatMap((family) => family.syscalls);
  const filtered = syscalls.filter(({ after }) => after === 'filtered').length;
  const unproven = capabilities.filter(({ after, need }) => after && need?.proven === false).length;
  const held = (when: 'before' | 'after'): number => capabilities.filter((row) => row[when]).length;
  const rules = (effect: string): number =>
    files.rules.filter((rule) => rule.effect === effect).length;
  const tile = (id: string, label: string, figure: Content, note: string): Markup =>
    markup`<a class="tile" href="#${id}">${label}<b>${figure}</b><small>${note}</small></a>`;
  return markup`<div class="tiles">${[
    tile(
      'syscalls',
      'Syscalls',
      change(reachable(syscalls, 'before'), reachable(syscalls, 'after')),
      `of ${syscalls.length}${filtered > 0 ? `; ${filtered} only with some arguments` : ''}`,
    ),
    tile(
      'capabilities',
      'Capabilities',
      change(held('before'), held('after')),
      unproven > 0 ? `${unproven} of them unproven` : 'the most that any process can use',
    ),
    tile(
      'files',
      'Files',
      change(
        files.before === 'allow' ? 'all' : 'listed',
        files.after === 'allow' ? 'all' : rules('allow'),
      ),
      files.after === 'allow'
        ? `with ${counted(rules('deny'), 'deny rule')}`
        : 'rules allow, all else is refused',
    ),
    check &&
      tile(
        'replay',
        'Replay',
        markup`<strong class="${check.ok ? 'good' : 'bad'}">${check.ok ? 'passes' : 'fails'}</strong>`,
        `${check.refused} of ${counted(check.calls, 'call')} refused`,
      ),
  ]}</div>`;
}

function replaySection({ check }: Surface): Content {
  if (!check) return undefined;
  const causes = [...check.causes, ...check.unproven];
  if (causes.length === 0) return markup`<a id="replay"></a>`;
  const row = (cause: Cause, index: number): Content[] => [
    markup`<code class="path">${cause.subject}</code> ${cause.access}<small>${cause.reason}</small>`,
    index < check.causes.length
      ? tag('bad', cause.errno ?? cause.verdict)
      : tag('warn', 'unproven'),
    cause.count,
    place(cause.rule),
    cited(cause.first),
  ];
  return markup`<h2 id="replay">What the policy would refuse</h2>
<p class="soft">The traces did these things. An unproven one may work all the same.</p>
<div class="card">${table(['Refused', 'With', 'Calls', 'Rule', 'First call'], causes.map(row))}</div>`;
}

function syscallSection({ families, traces }: Surface): Markup {
  const legend = Object.entries({
    allowed: 'allowed',
    filtered: 'with some arguments',
    removed: 'taken away',
    refused: 'refused before too',
  }).map(([state, words]) => markup`<span><i class="${state}"></i> ${words}</span>`);
  return markup`<h2 id="syscalls">Syscalls by family</h2>
<p class="soft">One mark a syscall. Open a family for its rules and their evidence.</p>
<p class="legend">${legend}</p>
<div class="card">${families.map(({ name, syscalls }) => family(name, syscalls, traces.length > 0))}</div>`;
}

function family(name: string, syscalls: readonly SyscallSurface[], traced: boolean): Markup {
  const inState = (state: string): SyscallSurface[] =>
    syscalls.filter((row) => stateOf(row) === state);
  const cells = ORDER.flatMap((state) =>
    inState(state).map((row) => markup`<i class="${state}" title="${row.name}"></i>`),
  );
  const rows = syscalls
    .filter(({ after }) => after !== 'refused')
    .map((row) => [
      markup`<code>${row.name}</code> ${row.after === 'filtered' && tag('soft', 'some arguments')} ${row.before === 'refused' && tag('warn', 'new')}`,
      place(row.rule),
      traced && row.calls,
      row.evidence ? cited(row.evidence) : unused(traced),
    ]);
  const names = (label: string, state: string): Content =>
    inState(state).length > 0 &&
    markup`<p class="soft">${label}: ${list(inState(state).map((row) => row.name))}</p>`;
  return markup`<details class="family"><summary><b>${name}</b><span class="count">${change(reachable(syscalls, 'before'), reachable(syscalls, 'after'))}</span><span class="cells">${cells}</span></summary>
${rows.length > 0 && table(['Allowed', 'Rule', 'Calls', 'First call'], rows)}${names('Taken away', 'removed')}${names('Refused before too', 'refused')}</details>\n`;
}

function capabilitySection({ capabilities, traces }: Surface): Markup {
  const status = ({ after, need }: CapabilitySurface): Content => {
    if (!after) return tag(need?.proven ? 'bad' : 'warn', 'missing');
    if (need) return need.proven ? tag('good', 'proven') : tag('warn', 'unproven');
    return traces.length > 0 ? tag('warn', 'unused') : tag('soft', 'granted');
  };
  const rows = capabilities
    .filter(({ after, need }) => after || need)
    .map((row) => [
      markup`<code>${row.name}</code><small>${row.need?.reason}</small>`,
      status(row),
      row.need ? cited(row.need.evidence) : unused(traces.length > 0),
    ]);
  const dropped = capabilities
    .filter(({ before, after }) => before && !after)
    .map(({ name }) => name);
  return markup`<h2 id="capabilities">Capabilities</h2>
<p class="soft">${rows.length > 0 ? 'Proven: the call could not have succeeded without it. Unproven: the trace cannot tell.' : 'The policy grants none.'}</p>
${rows.length > 0 && markup`<div class="card">${table(['Capability', 'Need', 'Evidence'], rows)}</div>`}
${dropped.length > 0 && markup`<p class="soft after">Taken away: ${list(dropped)}</p>`}`;
}

function fileSection({ files: { after, rules, used }, traces }: Surface): Markup {
  const path = (use: FileUse): Markup => markup`<code class="path">${use.path}</code>`;
  const ruleRows = rules.map((rule) => [
    path(rule),
    rule.effect === 'allow' ? tag('soft', rule.access) : tag('bad', `deny ${rule.access}`),
    place(rule.rule),
    rule.evidence ? cited(rule.evidence) : unused(traces.length > 0),
  ]);
  const useRows = used.map((use) => [
    path(use),
    tag('soft', use.access),
    use.evidence && cited(use.evidence),
  ]);
  const heading = `${used.length < MAX_LISTED_PATHS ? 'The' : 'The first'} ${counted(used.length, 'file')} that the traces used`;
  const uses = markup`<details${rules.length === 0 && markup` open`}><summary>${heading}</summary>${table(['Path', 'Access', 'First call'], useRows)}</details>`;
  return markup`<h2 id="files">Files</h2>
<p class="soft">What no rule names is ${after === 'allow' ? 'allowed' : 'refused'}. The letters are AppArmor's: read, write, append, e<b>x</b>ecute, map as code, link and loc<b>k</b>.</p>
${rules.length + used.length > 0 && markup`<div class="card">${rules.length > 0 && table(['Path', 'Access', 'Rule', 'First call'], ruleRows)}${used.length > 0 && uses}</div>`}`;
}

function stateOf({ before, after }: SyscallSurface): (typeof ORDER)[number] {
  return after === 'refused' && before !== 'refused' ? 'removed' : after;
}

function reachable(syscalls: readonly SyscallSurface[], when: 'before' | 'after'): number {
  return syscalls.filter((row) => row[when] !== 'refused').length;
}

function change(before: Content, after: Content): Markup {
  return markup`<span class="soft">${before} &rarr;</span> ${after}`;
}

function cited({ file, line, call }: Evidence): Markup {
  return markup`<code>${call}</code><small>${place(formatOrigin({ file, line }))}</small>`;
}

function place(origin: string): Markup {
  return markup`<span class="soft place" title="${origin}">${basename(origin)}</span>`;
}

function unused(traced: boolean): Content {
  return traced && markup`<span class="soft">not seen in the traces</span>`;
}

function tag(tone: 'good' | 'warn' | 'bad' | 'soft', text: string): Markup {
  return markup`<span class="tag ${tone}">${text}</span>`;
}

function list(words: readonly string[]): Content {
  return words.map((word, index) => markup`${index > 0 && ', '}<code>${word}</code>`);
}
