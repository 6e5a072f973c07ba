/** The one form that every trace, script and workload takes on its way into the kernel. */
import type { Arch } from '../abi/arch.js';
import type { Errno } from '../abi/errno.js';

/** An argument as strace shows it: a register's value, or what the register points to. */
export type Value =
  | IntValue
  | { readonly kind: 'string'; readonly bytes: Uint8Array; readonly truncated: boolean }
  /** `[1, 2]`, or a set such as `[HUP INT]`. `inverted` is the `~` of `~[RTMIN]`. */
  | { readonly kind: 'array'; readonly items: readonly Value[]; readonly inverted?: boolean }
  | { readonly kind: 'struct'; readonly fields: ReadonlyMap<string, Value> }
  /** A macro with no numeric value, such as `inet_addr("::")`. */
  | { readonly kind: 'macro'; readonly name: string; readonly args: readonly Value[] }
  /** `$name`, in scripts only. `offset` is the `+ 4096` of `$addr + 4096`. */
  | { readonly kind: 'variable'; readonly name: string; readonly offset: bigint }
  /** Text with no known value: an unknown constant, `...`, or an argument that was not recorded. */
  | { readonly kind: 'unknown'; readonly text: string };

/** A number, with flags, `NULL` and `makedev()` evaluated. `htons(80)` is 80: host order. */
export interface IntValue {
  readonly kind: 'int';
  /** As written, so it may be negative. */
  readonly value: bigint;
  /** What `strace -y` says the descriptor is: `/etc/passwd`, `socket:[1]`, `TCP:[...]`. */
  readonly target?: string;
}

export type Result =
  | { readonly kind: 'value'; readonly value: bigint; readonly target?: string }
  | { readonly kind: 'error'; readonly errno: Errno }
  /** `= ?`, a restarted or half-recorded call, or a tracer that records no results. */
  | { readonly kind: 'unknown' };

/** A request to the kernel. */
export interface Syscall {
  /** The kernel's name for the call on its architecture: `pread64`, `mmap2`. */
  readonly name: string;
  /** In register order, also where strace prints them by name and in another order. */
  readonly args: readonly Value[];
}

/** A call that a real kernel has answered. Reading `args` or `result` parses them, so it costs. */
export interface SyscallRecord extends Syscall {
  readonly arch: Arch;
  /** The thread's id, or 0 where the trace does not say. */
  readonly pid: number;
  readonly file: string;
  /** The line on which the call begins. */
  readonly line: number;
  readonly result: Result;
  /** False for summaries and audit records, which give a name and nothing else. */
  readonly detailed: boolean;
  /** The call as the trace spells it, without pid and time, for showing to the user. */
  readonly text: string;
}

/** What `readTraces` gives: a record with shortcuts that cost far less than `args` and `result`. */
export interface TraceRecord extends SyscallRecord {
  /** The result as the kernel returns it, so `-2` for ENOENT; undefined when unknown. */
  readonly returned: number | undefined;
  /** How many calls a row of a summary stands for. Absent otherwise, and then 1. */
  readonly count?: number;
  /** An integer argument, such as a descriptor; undefined for any other kind. */
  intArg(index: number): number | undefined;
}

/** Takes the calls of traces, a thread's in order, and each after the call that made its thread. */
export interface TraceSink {
  /** A trace begins whose pids have nothing to do with those before it. */
  begin?(file: string): void;
  syscall(record: TraceRecord): void;
  /** A thread has ended. */
  exit?(pid: number): void;
}

export function intValue(value: number | bigint): IntValue {
  return { kind: 'int', value: BigInt(value) };
}

export const UNKNOWN_RESULT: Result = { kind: 'unknown' };

/** The value as a number, if it is an integer. */
export function numberIn(value: Value | undefined): number | undefined {
  return value?.kind === 'int' ? Number(value.value) : undefined;
}
