/** Tells a trace's format, architecture and first process from its first lines, by reading them. */
import { ARCHES, type Arch } from '../abi/arch.js';
import { archHasCall } from '../abi/compat.js';
import { AUDIT_RECORD } from './audit.js';
import { Lineage } from './lineage.js';
import { StraceReader } from './strace/reader.js';
import { JSON_EVENT, TEXT_EVENT } from './sysdig/event.js';
import { MERGED_CALLS } from './sysdig/names.js';
import { SysdigReader } from './sysdig/reader.js';
import { Tally, type TraceFormat } from './tally.js';

export interface Detected {
  readonly format: TraceFormat;
  readonly arch: Arch;
  /** The pid that an strace log gives its first process once it has a second, or 0. */
  readonly firstPid: number;
}

/** What is usually enough to read. */
const SAMPLE_LINES = 300;
const ENOUGH_NAMES = 8;

const SIGNS: readonly (readonly [TraceFormat, RegExp])[] = [
  ['sysdig', TEXT_EVENT],
  ['sysdig-json', JSON_EVENT],
  ['audit', AUDIT_RECORD],
];

/** The C library's path, or uname's answer. */
const MACHINE =
  /\/lib\/(x86_64|aarch64|i386|arm)-linux-\w{1,12}\/libc\.so|\/ld-(?:linux|musl)-(x86.64|aarch64|i386|arm)|machine="(x86_64|aarch64|i\d86|arm)/;

/** The format whose first record comes first, since a traced program may print another's. */
export function detectTrace(head: string): Detected | undefined {
  const names = new Set<string>();
  let firstLine = Infinity;
  const collector = new Lineage({
    syscall({ name, line }) {
      names.add(name);
      firstLine = Math.min(firstLine, line);
    },
  });
  const strace = new StraceReader(new Tally(''), collector);
  const sample = firstLines(head, SAMPLE_LINES);
  strace.feed(sample);
  if (names.size < ENOUGH_NAMES || strace.tracees.awaitsFirstPid) {
    strace.feed(head.slice(sample.length));
  }
  strace.end();
  let format: TraceFormat | undefined = names.size > 0 ? 'strace' : undefined;
  let before = firstLines(head, firstLine - 1);
  for (const [candidate, sign] of SIGNS) {
    const index = before.search(sign);
    if (index >= 0) [format, before] = [candidate, before.slice(0, index)];
  }
  if (format === undefined) return undefined;
  if (format !== 'strace') names.clear();
  if (format.startsWith('sysdig')) {
    new SysdigReader(Object.assign(new Tally(''), { format }), collector).feed(head);
    for (const name of MERGED_CALLS.flat()) names.delete(name);
  }
  return { format, arch: detectArch(names, head), firstPid: strace.tracees.firstPid };
}

function firstLines(text: string, count: number): string {
  let end = 0;
  for (let line = 0; line < count && end < text.length; line++) {
    end = text.indexOf('\n', end) + 1 || text.length;
  }
  return text.slice(0, end);
}

/** Earlier calls count for more: a later one that rules out every candidate is a child's. */
function detectArch(names: ReadonlySet<string>, head: string): Arch {
  let candidates: readonly Arch[] = ARCHES;
  for (const name of names) {
    const remaining = candidates.filter((arch) => archHasCall(name, arch));
    if (remaining.length > 0) candidates = remaining;
  }
  const machine = MACHINE.exec(head)
    ?.slice(1)
    .find(Boolean)
    ?.replace('-', '_')
    .replace(/^i\d/, 'i3');
  // On x86-64, no program gets as far as set_tid_address without arch_prctl.
  const startsLikeArm =
    names.has('execve') && names.has('set_tid_address') && !names.has('arch_prctl');
  const hinted = machine ?? (startsLikeArm ? 'aarch64' : undefined);
  return candidates.find((arch) => arch === hinted) ?? candidates[0] ?? 'x86_64';
}
