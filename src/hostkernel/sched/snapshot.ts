/** What the scheduler keeps between commands, as plain JSON. Nothing runs while it is stored. */
import type { Kernel } from '../kernel.js';
import type { Cgroup } from '../task/cgroup.js';
import type { Task } from '../task/task.js';
import type { Bandwidth } from './fair/bandwidth.js';
import type { SchedAttributes } from './sched-entity.js';
import type { Tunables } from './tunables.js';

export interface SavedScheduler {
  readonly now: number;
  readonly tunables: Tunables;
}

export interface SavedSchedEntity {
  readonly attributes: SchedAttributes;
  readonly affinity?: readonly number[];
  readonly runtimeNs: number;
  readonly voluntarySwitches: number;
  readonly involuntarySwitches: number;
}

export interface SavedTaskGroup {
  readonly shares: number;
  /** Absent: no limit. */
  readonly quotaNs?: number;
  readonly periodNs: number;
  readonly cpus?: readonly number[];
  readonly usageNs: number;
  readonly stats: Bandwidth['stats'];
}

export function saveScheduler({ scheduler }: Kernel): SavedScheduler {
  return { now: scheduler.now, tunables: { ...scheduler.tunables } };
}

/** To be called before any task is given work. The clock never goes back. */
export function restoreScheduler({ scheduler }: Kernel, { now, tunables }: SavedScheduler): void {
  scheduler.engine.skip(Math.max(0, now - scheduler.now));
  Object.assign(scheduler.tunables, tunables);
}

export function saveSchedEntity({ se }: Task): SavedSchedEntity {
  se.cpu?.account();
  const { attributes, affinity, runtimeNs, voluntarySwitches, involuntarySwitches } = se;
  const counters = { runtimeNs, voluntarySwitches, involuntarySwitches };
  return { attributes, ...(affinity && { affinity: [...affinity] }), ...counters };
}

export function restoreSchedEntity(task: Task, saved: SavedSchedEntity): void {
  const { attributes, affinity, ...counters } = saved;
  const { scheduler } = task.kernel;
  scheduler.setAttributes(task, attributes);
  scheduler.setAffinity(task, affinity && new Set(affinity));
  Object.assign(task.se, counters);
}

export function saveTaskGroup({ scheduler }: Kernel, cgroup: Cgroup): SavedTaskGroup {
  scheduler.account();
  const { shares, cpus, usageNs, bandwidth } = scheduler.groupOf(cgroup);
  const { quotaNs, periodNs, stats } = bandwidth;
  const limits = { ...(quotaNs !== Infinity && { quotaNs }), ...(cpus && { cpus: [...cpus] }) };
  return { shares, periodNs, ...limits, usageNs, stats: { ...stats } };
}

export function restoreTaskGroup(kernel: Kernel, cgroup: Cgroup, saved: SavedTaskGroup): void {
  const group = kernel.scheduler.groupOf(cgroup);
  group.shares = saved.shares;
  group.cpus = saved.cpus && new Set(saved.cpus);
  group.usageNs = saved.usageNs;
  group.bandwidth.set(saved.quotaNs ?? Infinity, saved.periodNs);
  Object.assign(group.bandwidth.stats, saved.stats);
}
