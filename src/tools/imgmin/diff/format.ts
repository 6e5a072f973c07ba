/** A policy diff for the terminal: changes that share their cause stand together. */
import type { Palette } from '../../../output/colour.js';
import { safeLine } from '../../../output/terminal.js';
import type { Outcome, PolicyChange } from './change.js';
import type { PolicyDiff } from './diff.js';

const SECTIONS = [
  { direction: 'wider', title: 'Allows more', sign: '+', colour: 'red' },
  { direction: 'narrower', title: 'Allows less', sign: '-', colour: 'green' },
  { direction: 'changed', title: 'Otherwise changed', sign: '~', colour: 'yellow' },
] as const;

const WIDTH = 96;
const MAX_CONDITIONS = 6;

export function formatDiff({ changes, wider }: PolicyDiff, palette: Palette): string {
  if (changes.length === 0) return 'The policies mean the same.';
  const sections = SECTIONS.flatMap(({ direction, title, sign, colour }) => {
    const own = changes.filter((change) => change.direction === direction);
    if (own.length === 0) return [];
    const lines = groupsOf(own).flatMap((group) =>
      groupLines(group, palette[colour](sign), palette),
    );
    return [[palette.bold(`${title} (${own.length})`), ...lines].join('\n')];
  });
  const verdict = `The second policy allows ${wider ? 'more than' : 'nothing more than'} the first.`;
  return [...sections, verdict].join('\n\n');
}

function groupsOf(changes: readonly PolicyChange[]): PolicyChange[][] {
  const groups = new Map<string, PolicyChange[]>();
  changes.forEach((change, index) => {
    const { layer, when, before, after } = change;
    const listable = !when && ['syscall', 'capability', 'network'].includes(layer);
    const key = listable ? [layer, before.verdict, after.verdict].join() : String(index);
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(change);
  });
  return [...groups.values()];
}

function groupLines(group: readonly PolicyChange[], sign: string, palette: Palette): string[] {
  const [first] = group;
  if (!first) return [];
  const { layer, subject, when = [] } = first;
  const cause = palette.dim(
    `${side(group.map(({ before }) => before))} -> ${side(group.map(({ after }) => after))}`,
  );
  if (group.length > 1) {
    const names = wrap(group.map((change) => change.subject));
    return [
      `  ${sign} ${layer} (${group.length})  ${cause}`,
      ...names.map((line) => `      ${line}`),
    ];
  }
  const head = `  ${sign} ${layer} ${safeLine(subject)}`;
  if (layer === 'file') return [`${head} ${when.join()}  ${cause}`];
  const more = when.length - MAX_CONDITIONS;
  const conditions = when
    .slice(0, MAX_CONDITIONS)
    .map((text, n) => `      ${n ? '  or' : 'when'} ${text}`);
  return [`${head}  ${cause}`, ...conditions, ...(more > 0 ? [`        or ${more} more`] : [])];
}

/** The verdict, with its rule where the whole group has the same one. */
function side([first, ...others]: readonly Outcome[]): string {
  const shared = first?.rule && others.every(({ rule }) => rule === first.rule);
  return safeLine(`${first?.verdict}${shared ? ` (${first.rule})` : ''}`);
}

function wrap(names: readonly string[]): string[] {
  const lines: string[] = [];
  for (const name of names) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + name.length < WIDTH) {
      lines[lines.length - 1] += ` ${name}`;
    } else lines.push(name);
  }
  return lines;
}
