/** A task's scheduling state. */
import { SCHED_FIFO, SCHED_NORMAL, SCHED_RR } from '../../abi/constants/sched.js';
import type { Syscall } from '../../trace/record.js';
import type { Call } from '../syscalls/call.js';
import type { Cpu } from './cpu.js';
import type { Timer } from './engine.js';
import { FairEntity } from './fair/entity.js';
import type { Program } from './program.js';
import type { TaskGroup } from './task-group.js';

/** What a task can set about itself. It is plain data, and a child inherits it. */
export interface SchedAttributes {
  readonly policy: number;
  readonly nice: number;
  readonly rtPriority: number;
  readonly resetOnFork: boolean;
  readonly ioprio: number;
}

const DEFAULT_ATTRIBUTES: SchedAttributes = {
  policy: SCHED_NORMAL,
  nice: 0,
  rtPriority: 0,
  resetOnFork: false,
  ioprio: 0,
};

export class SchedEntity {
  attributes = DEFAULT_ATTRIBUTES;
  /** The CPUs that it asked for. Absent: all. Its cgroup may allow fewer. */
  affinity: ReadonlySet<number> | undefined;
  readonly fair = new FairEntity();

  /** Where it is queued, or last was. */
  cpu: Cpu | undefined;
  /** The group that it is queued in, or last was. */
  group: TaskGroup | undefined;
  /** Its place in `cpu.tasks`, or -1 while it is not runnable. */
  slot = -1;
  /** While above zero it is not switched out against its will, as after preempt_disable. */
  preemptCount = 0;
  /** How much of its round-robin slice it has had. */
  sliceUsedNs = 0;

  /** Absent for a task that a script drives. */
  program: Program | undefined;
  /** The work to get through before its next step. */
  workNs = 0;
  /** Work done for each nanosecond on a CPU. */
  speed = 1;
  /** How it waits for `Scheduler.resume`. */
  waiting: 'spinning' | 'parked' | undefined;
  /** The call that it makes when the work is done, and the last that it made. */
  request: Syscall | undefined;
  lastCall: Call | undefined;
  timeout: Timer | undefined;

  runtimeNs = 0;
  /** On a process's leader: the CPU time of its threads that have ended. */
  exitedThreadsNs = 0;
  voluntarySwitches = 0;
  involuntarySwitches = 0;
  /** When it was woken, until it gets a CPU; otherwise -1. */
  wokenAt = -1;

  get nice(): number {
    return this.attributes.nice;
  }

  get runnable(): boolean {
    return this.slot >= 0;
  }

  get switches(): number {
    return this.voluntarySwitches + this.involuntarySwitches;
  }
}

export function clampNice(nice: number): number {
  return Math.min(Math.max(nice, -20), 19);
}

export function isRealTime(policy: number): boolean {
  return policy === SCHED_FIFO || policy === SCHED_RR;
}
