/** `--args`: narrows the calls whose arguments open up much of the kernel to the values traced. */
import { PROT_EXEC, PROT_WRITE } from '../../../abi/constants/mm.js';
import * as pr from '../../../abi/constants/process.js';
import type { TraceRecord } from '../../../trace/record.js';
import type { ArgCondition } from '../../../vki/policy/policy.js';
import { evidenceOf, type Evidence } from '../traces.js';

/** One way in which a call is allowed. */
export interface Allowance {
  readonly args: readonly ArgCondition[];
  readonly evidence: Evidence;
  readonly note: string;
}

type Seen = ReadonlyMap<number, Evidence>;

interface Filter {
  readonly index: number;
  /** The bits that matter. */
  readonly mask?: number;
  /** No allowances: the call cannot be narrowed. */
  readonly narrow: (seen: Seen, index: number, first: Evidence) => Allowance[];
}

/** More values than this make a filter that nobody reviews, and that the next run may outgrow. */
const MAX_VALUES = 64;
const WRITE_EXEC = PROT_WRITE | PROT_EXEC;
const NAMESPACES =
  pr.CLONE_NEWNS |
  pr.CLONE_NEWCGROUP |
  pr.CLONE_NEWUTS |
  pr.CLONE_NEWIPC |
  pr.CLONE_NEWUSER |
  pr.CLONE_NEWPID |
  pr.CLONE_NEWNET;

const protection: Filter = { index: 2, mask: WRITE_EXEC, narrow: noWritableCode };

const FILTERS: ReadonlyMap<string, Filter> = new Map<string, Filter>([
  ['socket', { index: 0, narrow: eachValue }],
  ['ioctl', { index: 1, narrow: eachValue }],
  ['prctl', { index: 0, narrow: eachValue }],
  ['personality', { index: 0, narrow: eachValue }],
  ['clone', namespaces(NAMESPACES)],
  ['unshare', namespaces(NAMESPACES | pr.CLONE_NEWTIME)],
  ['mmap', protection],
  ['mmap2', protection],
  ['mprotect', protection],
  ['pkey_mprotect', protection],
]);

export class ArgumentFilters {
  /** Null once a call has been seen whose argument is not known. */
  private readonly seen = new Map<string, Map<number, Evidence> | null>();

  add(record: TraceRecord): void {
    const filter = FILTERS.get(record.name);
    if (!filter) return;
    let values = this.seen.get(record.name);
    if (values === null) return;
    if (!values) this.seen.set(record.name, (values = new Map()));
    const argument = record.intArg(filter.index);
    if (argument === undefined || values.size > MAX_VALUES || !reachesFilter(record, argument)) {
      this.seen.set(record.name, null);
      return;
    }
    const value = (argument & (filter.mask ?? ~0)) >>> 0;
    if (!values.has(value)) values.set(value, evidenceOf(record));
  }

  /** Empty for a call that is to be allowed outright. */
  allowances(name: string): Allowance[] {
    const [filter, values] = [FILTERS.get(name), this.seen.get(name)];
    const [first] = values?.values() ?? [];
    return filter && values && first ? filter.narrow(values, filter.index, first) : [];
  }
}

/** Whether the number that the tracer printed is the one that seccomp will find in the register. */
function reachesFilter({ name, arch }: TraceRecord, argument: number): boolean {
  if (!Number.isSafeInteger(argument)) return false;
  // On i386, socketcall and the old mmap take their arguments from memory.
  if (arch === 'i386' && (name === 'socket' || name === 'mmap')) return false;
  // Newer requests hold the size of a structure, and names are read with x86-64's sizes.
  return name !== 'ioctl' || arch === 'x86_64' || argument >>> 16 === 0;
}

/** The arguments are C ints, and a libc may extend the sign of a large one through the register. */
function eachValue(seen: Seen, index: number): Allowance[] {
  return [...seen]
    .sort(([a], [b]) => a - b)
    .map(([value, evidence]) => {
      const exact = { index, op: 'eq', value: BigInt(value) } as const;
      const low = { ...exact, op: 'maskedEq', mask: 0xffffffffn } as const;
      return {
        args: [value < 2 ** 31 ? exact : low],
        evidence,
        note: argumentName(evidence.call, index),
      };
    });
}

function namespaces(mask: number): Filter {
  const narrow: Filter['narrow'] = (seen, index, evidence) => {
    const unused = [...seen.keys()].reduce((rest, flags) => rest & ~flags, mask);
    const note = unused === mask ? 'no new namespace' : 'only the namespaces traced';
    return unused === 0 ? [] : [{ args: [without(index, unused)], evidence, note }];
  };
  return { index: 0, mask, narrow };
}

function noWritableCode(seen: Seen, index: number, first: Evidence): Allowance[] {
  if (seen.has(WRITE_EXEC)) return [];
  const data = { args: [without(index, PROT_EXEC)], evidence: first, note: 'not executable' };
  const evidence = seen.get(PROT_EXEC);
  if (!evidence) return [data];
  const code = {
    index,
    op: 'maskedEq',
    mask: BigInt(WRITE_EXEC),
    value: BigInt(PROT_EXEC),
  } as const;
  return [data, { args: [code], evidence, note: 'executable, but not writable' }];
}

function without(index: number, bits: number): ArgCondition {
  return { index, op: 'maskedEq', mask: BigInt(bits), value: 0n };
}

/** The argument's name as the trace spells it, such as `AF_INET`. */
function argumentName(call: string, index: number): string {
  const word = (index === 0 ? /\(([A-Z][\w|]*)/ : /, ([A-Z]\w*)/).exec(call);
  return word?.[1] ?? '';
}
