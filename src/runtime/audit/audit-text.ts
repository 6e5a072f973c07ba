/** An audit for a terminal: what is open comes first, with its calls and its fix. */
import { PLAIN, type Palette } from '../../output/colour.js';
import { safeLine } from '../../output/terminal.js';
import { formatVki } from '../../vki/config/yaml.js';
import { formatResult } from '../event-text.js';
import type { AuditReport, PathResult } from './audit.js';
import type { RouteResult } from './route.js';

const INDENT = ' '.repeat(10);

export function formatAudit({ paths, counts }: AuditReport, palette: Palette = PLAIN): string {
  const having = (status: string): PathResult[] => paths.filter((path) => path.status === status);
  const closed = having('closed');
  const vkernelOnly = closed.filter(({ routes }) =>
    routes.some(({ closedBy }) => closedBy?.vkernelOnly),
  );
  const summary = `${counts.open} open, ${counts.unproven} unproven, ${counts.closed} closed`;
  return [
    ...[...having('open'), ...having('unproven')].map((path) => formatOpen(path, palette)),
    closed.map((path) => formatClosed(path, palette)).join('\n'),
    palette.bold(summary) +
      (vkernelOnly.length > 0
        ? ` (${vkernelOnly.length} only under vKernel: seccomp and AppArmor alone may not close them)`
        : ''),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function formatOpen({ id, status, accepted, routes, fix }: PathResult, palette: Palette): string {
  const [route, ...others] = routes.filter((each) => each.status === status);
  const paint = accepted ? palette.dim : status === 'open' ? palette.red : palette.yellow;
  const lines = [
    ...(route ? evidence(route, palette) : []),
    ...others.map(({ name }) => `also: ${name}`),
    ...(fix ? ['to close it, add to the vKI:'] : []),
    ...(fix ? formatVki(fix).trimEnd().split('\n') : []).map((line) => palette.green(`  ${line}`)),
  ];
  const heading = `${paint(status.padEnd(INDENT.length))}${palette.bold(id)}${accepted ? ' (accepted)' : ''}`;
  return [`${heading}: ${route?.name}`, ...lines.map((line) => INDENT + line)].join('\n');
}

function evidence({ needs, notes, calls }: RouteResult, palette: Palette): string[] {
  return [
    ...(needs ? [`needs ${needs}`] : []),
    ...notes.map(safeLine),
    notes.length > 0 ? 'no other rule stops these calls:' : 'no rule stops these calls:',
    ...calls.map((event) => palette.dim(`  ${safeLine(`${event.call} = ${formatResult(event)}`)}`)),
  ];
}

function formatClosed({ id, routes }: PathResult, palette: Palette): string {
  const causes = routes.flatMap(({ closedBy }) => {
    if (!closedBy) return [];
    const { by, rule, reason, vkernelOnly } = closedBy;
    return `${INDENT}${safeLine(`by ${by} at ${rule}: ${reason}`)}${vkernelOnly ? palette.yellow(' (vKernel only)') : ''}`;
  });
  const heading = `${palette.green('closed'.padEnd(INDENT.length))}${palette.bold(id)}: ${routes[0]?.name}`;
  return [heading, ...new Set(causes)].join('\n');
}
