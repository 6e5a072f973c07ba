/** One syscall on its way through the kernel: its arguments going in, its results coming out. */
import type { Arch } from '../../abi/arch.js';
import { decodeBytes } from '../../abi/bytes.js';
import type { Capability } from '../../abi/capabilities.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import type { Origin } from '../../input/errors.js';
import type { Syscall, Value } from '../../trace/record.js';
import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';
import type { SyscallRow } from './row.js';
import type { Blocked, WakeReason } from './wait.js';

export type Handler = (call: Call) => Outcome;

/** What a handler returns. It returns an errno for the caller's mistakes and never throws one. */
export type Outcome = Returned | Blocked;

export type Returned = number | bigint | Errno | typeof UNMODELLED | typeof NO_RETURN;

/** The emulator does not know what Linux would answer. */
export const UNMODELLED = Symbol('unmodelled');

/** The task ended inside the call: strace's `= ?`. */
export const NO_RETURN = Symbol('no return');

/** A security module's decision on a call, and why it was made. */
export interface Ruling {
  readonly verdict: 'deny' | 'kill' | 'log';
  readonly by: 'syscall' | 'capability' | 'file';
  readonly rule: Origin;
  readonly reason: string;
  /** The section of the policy, where a rule of the syscall layer is not one of `syscalls`. */
  readonly section?: 'network' | 'mounts';
  readonly capability?: Capability;
  readonly path?: string;
  /** The other name of the same file, when that is the one that the rule denies. */
  readonly sameFileAs?: string;
  /** The access refused, in AppArmor's letters. */
  readonly access?: string;
  /** The task's own credentials held a capability that it was never given. */
  readonly escalation?: boolean;
}

/** What a call writes into its caller's memory, other than plain bytes. */
export type Output = number | bigint | string | readonly Output[] | { [field: string]: Output };

/** Stands in a register for the address of a string or structure that is given by its contents. */
const USER_POINTER = 0x7ffc_0000_1000n;

export class Call {
  readonly kernel: Kernel;
  /** Set once the call has finished. */
  returned: Returned | undefined;
  blocked: Blocked | undefined;
  /** Set when a blocked call may go on. */
  wakeReason: WakeReason | undefined;
  ruling: Ruling | undefined;
  /** The capability whose absence last failed a check. */
  lacked: Capability | undefined;
  /** The bytes that the call read. */
  data: Uint8Array | undefined;
  /** What it wrote through its pointer arguments, by their index. */
  outputs: Map<number, Output> | undefined;

  constructor(
    readonly task: Task,
    readonly request: Syscall,
    readonly entry: SyscallEntry,
    /** The row's handler, unless the call is replayed from a recording. */
    readonly handler: Handler,
  ) {
    this.kernel = task.kernel;
  }

  get name(): string {
    return this.request.name;
  }

  get replayed(): boolean {
    return this.handler !== this.entry.row.handler;
  }

  arg(index: number): Value | undefined {
    return this.request.args[index];
  }

  /** The 64 bits that a seccomp filter sees, or undefined where the trace does not tell. */
  register(index: number): bigint | undefined {
    return registerOf(this.arg(index));
  }

  ulong(index: number): bigint {
    return this.register(index) ?? 0n;
  }

  long(index: number): bigint {
    return BigInt.asIntN(64, this.ulong(index));
  }

  int(index: number): number {
    return Number(BigInt.asIntN(32, this.ulong(index)));
  }

  uint(index: number): number {
    return this.int(index) >>> 0;
  }

  isNull(index: number): boolean {
    return this.register(index) === 0n;
  }

  /** A C string, or undefined for a bad pointer, which the caller turns into EFAULT. */
  string(index: number): string | undefined {
    const value = this.arg(index);
    if (value?.kind !== 'string') return undefined;
    const end = value.bytes.indexOf(0);
    return decodeBytes(end < 0 ? value.bytes : value.bytes.subarray(0, end));
  }

  /** `count` bytes of a buffer, undefined for NULL. What the script does not spell out is zero. */
  bytes(index: number, count: number): Uint8Array | undefined {
    return bytesOf(this.arg(index), count);
  }

  output(index: number, value: Output): void {
    (this.outputs ??= new Map()).set(index, value);
  }
}

/** A syscall's place in an architecture's table. */
export interface SyscallEntry {
  readonly arch: Arch;
  readonly nr: number;
  readonly row: SyscallRow;
}

export function registerOf(value: Value | undefined): bigint | undefined {
  if (value === undefined) return 0n;
  if (value.kind === 'int') return BigInt.asUintN(64, value.value);
  return value.kind === 'unknown' ? undefined : USER_POINTER;
}

export function bytesOf(value: Value | undefined, count: number): Uint8Array | undefined {
  if (count > 0 && (!value || (value.kind === 'int' && value.value === 0n))) return undefined;
  if (value?.kind === 'string' && value.bytes.length >= count) {
    return value.bytes.subarray(0, count);
  }
  const bytes = new Uint8Array(count);
  if (value?.kind === 'string') bytes.set(value.bytes);
  return bytes;
}

export function fieldOf(value: Value | undefined, name: string): Value | undefined {
  return value?.kind === 'struct' ? value.fields.get(name) : undefined;
}

export function itemsOf(value: Value | undefined): readonly Value[] | undefined {
  return value?.kind === 'array' ? value.items : undefined;
}

/** The number in a field or item. One that is left out is zero, as in a C initializer. */
export function numberOf(value: Value | undefined): number {
  return value?.kind === 'int' ? Number(value.value) : 0;
}

/** The same, exactly, as an unsigned 64-bit number. */
export function ulongOf(value: Value | undefined): bigint {
  return value?.kind === 'int' ? BigInt.asUintN(64, value.value) : 0n;
}

/** The ruling that decided a finished call. A refused check that it got past decided nothing. */
export function rulingOn({ ruling, returned }: Call): Ruling | undefined {
  return ruling?.by === 'syscall' || isErrno(returned) ? ruling : undefined;
}
