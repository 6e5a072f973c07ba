/** What a container's run is reported as. `--json` prints one of these a line. */
import { decodeBytes } from '../abi/bytes.js';
import type { Capability } from '../abi/capabilities.js';
import { isErrno, type Errno } from '../abi/errno.js';
import type { Notice } from '../hostkernel/kernel.js';
import {
  rulingOn,
  UNMODELLED,
  type Call,
  type Output,
  type Ruling,
} from '../hostkernel/syscalls/call.js';
import type { Task } from '../hostkernel/task/task.js';
import { formatOrigin, type Origin } from '../input/errors.js';

export type ContainerEvent = SyscallEvent | NoticeEvent | ExitEvent;

export type Emit = (event: ContainerEvent) => void;

/** An ordinary Linux error is `allow`: the policy let the call through. */
export type Verdict = 'allow' | 'deny' | 'kill' | 'log' | 'unmodelled';

export interface SyscallEvent {
  readonly event: 'syscall';
  readonly container: string;
  readonly pid: number;
  readonly name: string;
  /** -1 with an errno; a decimal string beyond 2^53; null if it did not return or is unmodelled. */
  readonly ret: number | string | null;
  readonly errno?: Errno;
  readonly verdict: Verdict;
  readonly by?: Ruling['by'];
  /** `file:line` */
  readonly rule?: string;
  readonly reason?: string;
  readonly section?: Ruling['section'];
  /** The capability whose absence failed the call, be it the ceiling's or the task's own. */
  readonly capability?: Capability;
  readonly path?: string;
  readonly sameFileAs?: string;
  readonly access?: string;
  readonly escalation?: boolean;
  /** The bytes read, up to {@link MAX_DATA}. */
  readonly data?: string;
  /** What the call wrote through its pointers, by the index of the argument. */
  readonly out?: Readonly<Record<number, Output>>;
  /** The call as the script or trace has it, and where. */
  readonly call?: string;
  readonly at?: string;
  /** Present only when the script expected another result. */
  readonly expected?: string;
}

/** Something other than a call: an OOM kill, a vote on a huge page, a script's directive. */
export interface NoticeEvent {
  readonly event: string;
  readonly container: string;
  readonly pid: number;
  readonly message: string;
  readonly [detail: string]: unknown;
}

export interface ExitEvent {
  readonly event: 'exit';
  readonly container: string;
  /** As a shell has it: the exit code, or 128 plus the signal. */
  readonly status: number;
  readonly signal?: string;
}

export function isSyscallEvent(event: ContainerEvent): event is SyscallEvent {
  return event.event === 'syscall';
}

export function isExitEvent(event: ContainerEvent): event is ExitEvent {
  return event.event === 'exit';
}

/** Whether the policy refused the call. It may still return 0, as under seccomp's errno 0. */
export function isDenied({ verdict }: SyscallEvent): boolean {
  return verdict === 'deny' || verdict === 'kill';
}

const MAX_DATA = 2 ** 20;

export function syscallEvent(container: string, call: Call): SyscallEvent {
  const { returned, data, outputs } = call;
  const ruling = rulingOn(call);
  const failed = isErrno(returned);
  const unmodelled = returned === UNMODELLED;
  return {
    event: 'syscall',
    container,
    pid: containerPid(call.task),
    name: call.name,
    ret: failed
      ? -1
      : typeof returned === 'symbol' || returned === undefined
        ? null
        : jsonInteger(returned),
    ...(failed && { errno: returned }),
    verdict: unmodelled ? 'unmodelled' : (ruling?.verdict ?? 'allow'),
    ...(ruling ? rulingFields(ruling) : failed && lackFields(call)),
    ...(data && !failed && { data: decodeBytes(data.subarray(0, MAX_DATA)) }),
    ...(outputs && { out: Object.fromEntries(outputs) }),
  };
}

export function noticeEvent(
  container: string,
  { event, task, message, details }: Notice,
): NoticeEvent {
  return { event, container, pid: containerPid(task), message, ...details };
}

/** `file:line`, the form in which events name a place. */
export function placeOf({ file, line }: Origin): string {
  return formatOrigin({ file, line });
}

/** The task's id in its container's own namespace, however deep it is nested. */
export function containerPid({ pids }: Task): number {
  return pids[1] ?? pids[0] ?? 0;
}

function rulingFields({ verdict: _verdict, by, rule, ...details }: Ruling): Partial<SyscallEvent> {
  return { by, rule: placeOf(rule), ...details };
}

function lackFields({ lacked }: Call): Partial<SyscallEvent> | undefined {
  return lacked && { capability: lacked, reason: `the task does not have ${lacked}` };
}

function jsonInteger(value: number | bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
