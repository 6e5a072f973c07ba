/** What a workload model is, and the few things that every one does through syscalls. */
import { encodeBytes } from '../../abi/bytes.js';
import { SIGCHLD } from '../../abi/constants/signal.js';
import type { Steps } from '../../hostkernel/sched/program.js';
import type { Returned } from '../../hostkernel/syscalls/call.js';
import { exitGroup } from '../../hostkernel/task/exit.js';
import { THREAD } from '../../hostkernel/task/fork.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Origin } from '../../input/errors.js';
import { intValue, type Syscall } from '../../trace/record.js';
import type { Meter } from './meter.js';

/** schemas/workload.schema.json describes each key. */
export interface WorkloadSettings {
  readonly name: 'hackbench' | 'busy' | 'futex' | 'repeat';
  readonly groups?: number;
  readonly fds?: number;
  readonly loops?: number;
  readonly tasks?: number;
  readonly duration?: string | number;
  readonly sleepers?: number;
  readonly calls?: readonly string[];
}

export interface Workload {
  readonly settings: readonly (keyof WorkloadSettings)[];
  /** Checks the settings, and gives the program of the first process. */
  create(settings: WorkloadSettings, origin: Origin): (task: Task, meter: Meter) => Steps;
}

/** Stands for the address of a buffer that the call fills. */
export const BUFFER = 0x7ffc_0000_2000;

export function syscall(name: string, ...args: (number | string)[]): Syscall {
  return {
    name,
    args: args.map((arg) =>
      typeof arg === 'number'
        ? intValue(arg)
        : { kind: 'string', bytes: encodeBytes(arg), truncated: false },
    ),
  };
}

/** The result of a call that the workload cannot do without. If it failed, the process exits 1. */
export function orExit(task: Task, result: Returned | undefined): number {
  if (typeof result === 'number' || typeof result === 'bigint') return Number(result);
  exitGroup(task, { code: 1 });
  return -1;
}

/** Starts a process, or with {@link THREAD} a thread, that runs `body` and then exits. */
export function* spawn(
  parent: Task,
  name: string,
  body: (child: Task) => Steps,
  flags = SIGCHLD,
): Steps<Task> {
  const pid = orExit(parent, yield syscall('clone', flags, 0, 0, 0, 0));
  // A seccomp rule can make the call return 0 and do nothing.
  const child = parent.pidNamespace.tasks.get(pid);
  if (!child) {
    exitGroup(parent, { code: 1 });
    return parent;
  }
  child.comm = name;
  parent.kernel.scheduler.start(child, thenExit(body(child), flags === THREAD));
  return child;
}

/** Waits for each child. The first that failed ends the process, with a shell's status for it. */
export function* reap(parent: Task, children: readonly Task[]): Steps {
  for (const child of children) {
    orExit(parent, yield syscall('wait4', child.pidIn(parent.pidNamespace), 0, 0, 0));
    const status = child.group.exitStatus ?? { code: 1 };
    const code = 'code' in status ? status.code : 128 + status.signal;
    if (code !== 0) exitGroup(parent, { code });
  }
}

/** Makes a pipe, and gives its read end and its write end. */
export function* pipe(task: Task): Steps<[number, number]> {
  yield syscall('pipe2', BUFFER, 0);
  const ends = task.se.lastCall?.outputs?.get(0);
  const [readEnd, writeEnd] = Array.isArray(ends) ? ends : [];
  return [orExit(task, readEnd), orExit(task, writeEnd)];
}

function* thenExit(body: Steps, isThread: boolean): Steps {
  yield* body;
  yield syscall(isThread ? 'exit' : 'exit_group', 0);
}
