/** A cgroup as the scheduler sees it: its share, its quota, its CPUs and its queue on each. */
import type { Cgroup } from '../task/cgroup.js';
import type { Cpu } from './cpu.js';
import { Bandwidth } from './fair/bandwidth.js';
import { CfsQueue } from './fair/cfs-queue.js';
import type { Scheduler } from './scheduler.js';

export const DEFAULT_SHARES = 1024;

export class TaskGroup {
  shares = DEFAULT_SHARES;
  /** Its cpuset. Absent: the parent's. */
  cpus: ReadonlySet<number> | undefined;
  /** The CPU time of its tasks and of those beneath it. */
  usageNs = 0;
  /** The sum of its queues' loads. */
  load = 0;
  readonly bandwidth: Bandwidth;
  /** By CPU, each made at its first use. */
  readonly queues: (CfsQueue | undefined)[];

  constructor(
    readonly scheduler: Scheduler,
    readonly cgroup: Cgroup,
    readonly parent: TaskGroup | undefined,
  ) {
    this.bandwidth = new Bandwidth(scheduler.engine);
    this.queues = Array.from({ length: scheduler.kernel.machine.cpus });
  }

  /** As in cgroup v2, a set with nothing in common with the parent's gives way to it. */
  get effectiveCpus(): ReadonlySet<number> | undefined {
    return narrow(this.parent?.effectiveCpus, this.cpus);
  }

  /** Whether it or a group above it has a quota. */
  get limited(): boolean {
    return this.bandwidth.quotaNs !== Infinity || this.parent?.limited === true;
  }

  queueOn(cpu: Cpu): CfsQueue {
    return (this.queues[cpu.id] ??= new CfsQueue(cpu, this, this.parent?.queueOn(cpu)));
  }
}

/** The CPUs of `outer` that are in `wanted`, or all of `outer` if none is. Absent means all. */
export function narrow(
  outer: ReadonlySet<number> | undefined,
  wanted: ReadonlySet<number> | undefined,
): ReadonlySet<number> | undefined {
  if (!outer || !wanted) return outer ?? wanted;
  const both = new Set([...wanted].filter((cpu) => outer.has(cpu)));
  return both.size > 0 ? both : outer;
}
