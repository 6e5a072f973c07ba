/** What a policy refuses of a trace, grouped by cause, and how that is shown on a terminal. */
import type { Errno } from '../../abi/errno.js';
import type { Ruling } from '../../hostkernel/syscalls/call.js';
import { formatOrigin, type Origin, type Warning } from '../../input/errors.js';
import type { Paint, Palette } from '../../output/colour.js';
import { counted } from '../../output/counted.js';
import { groupBy } from '../../output/group-by.js';
import { formatTable } from '../../output/table.js';
import { safeLine } from '../../output/terminal.js';
import type { TraceRecord } from '../../trace/record.js';
import { evidenceOf, type Evidence } from './traces.js';

export interface Cause {
  readonly by: Ruling['by'];
  /** The syscall, the capability or the path. */
  readonly subject: string;
  /** Of a file, in AppArmor's letters. */
  readonly access?: string | undefined;
  readonly verdict: Ruling['verdict'];
  readonly errno?: Errno | undefined;
  /** `file:line` */
  readonly rule: string;
  readonly reason: string;
  count: number;
  readonly first: Evidence;
}

export interface CheckResult {
  readonly ok: boolean;
  readonly calls: number;
  /** The calls that would not end as they did in the trace. */
  readonly refused: number;
  readonly causes: readonly Cause[];
  /** What the policy lacks and the trace may have needed. */
  readonly unproven: readonly Cause[];
  readonly warnings: readonly Warning[];
}

/** Under one rule, further paths are counted together. */
const MAX_SUBJECTS = 1000;
const OTHERS = '(other files)';

export class Findings {
  private readonly byRule = new Map<Origin, Map<string, Cause>>();

  add(record: TraceRecord, ruling: Ruling, errno?: Errno): void {
    const { by, verdict, reason, access } = ruling;
    let causes = this.byRule.get(ruling.rule);
    if (!causes) this.byRule.set(ruling.rule, (causes = new Map()));
    const own = ruling.capability ?? ruling.path ?? record.name;
    const keyOf = (subject: string): string => (access ? `${access} ${subject}` : subject);
    const subject =
      by === 'file' && causes.size >= MAX_SUBJECTS && !causes.has(keyOf(own)) ? OTHERS : own;
    const known = causes.get(keyOf(subject));
    if (known) return void known.count++;
    const [rule, first] = [formatOrigin(ruling.rule), evidenceOf(record)];
    causes.set(keyOf(subject), {
      by,
      subject,
      access,
      verdict,
      errno,
      rule,
      reason,
      count: 1,
      first,
    });
  }

  /** By layer. A rule's causes stand together, in the order in which the trace met them. */
  list(): Cause[] {
    const all = [...this.byRule.values()].flatMap((causes) => [...causes.values()]);
    return Object.keys(LAYERS).flatMap((layer) => all.filter(({ by }) => by === layer));
  }
}

const LAYERS = { syscall: 'Syscalls', capability: 'Capabilities', file: 'Files' };

export function formatCheck(
  { ok, calls, refused, causes, unproven }: CheckResult,
  palette: Palette,
): string {
  const total = counted(calls, 'call');
  const verdict =
    refused > 0
      ? `${refused} of ${total} would be refused, for ${counted(causes.length, 'cause')}`
      : `none of ${total} is ${unproven.length > 0 ? 'sure to be ' : ''}refused`;
  const open = unproven.length > 0 ? `; ${counted(unproven.length, 'need')} unproven` : '';
  return [
    ...sections(causes, 'refused by', palette.red, palette),
    ...sections(unproven, 'perhaps needed, and refused by', palette.yellow, palette),
    `${ok ? palette.green('ok') : palette.red('failed')}: ${verdict}${open}`,
  ].join('\n\n');
}

function sections(
  causes: readonly Cause[],
  verb: string,
  paint: Paint,
  palette: Palette,
): string[] {
  const groups = groupBy(causes, ({ by, rule }) => `${LAYERS[by]} ${verb} ${rule}`);
  return [...groups].map(([title, group]) => {
    const rows = group.map((cause) => [
      '',
      { text: [cause.subject, cause.access].filter(Boolean).join(' '), paint },
      cause.errno ?? (cause.verdict === 'kill' ? 'kill' : ''),
      counted(cause.count, 'call'),
      { text: formatOrigin(cause.first), paint: palette.dim },
      detailOf(cause),
    ]);
    return `${palette.bold(safeLine(title))}\n${formatTable([], rows)}`;
  });
}

/** For a capability, what the call did that takes it; otherwise the call itself. */
function detailOf({ by, reason, first }: Cause): string {
  if (by === 'capability') return reason.slice(reason.indexOf(': ') + 2);
  return first.call.length > 80 ? `${first.call.slice(0, 77)}...` : first.call;
}
