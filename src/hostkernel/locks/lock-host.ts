/** What all the locks of one host share: its memory, its counters and its scheduling option. */
import type { Kernel } from '../kernel.js';
import type { Scheduler } from '../sched/scheduler.js';
import type { Task } from '../task/task.js';
import { AwareScheduler } from './aware-scheduler.js';
import { Gauge } from './gauge.js';
import { LockStat } from './lock-stat.js';
import { type Hardware, MemoryBanks } from './memory-banks.js';

export const LOCK_SCHEDULERS = ['default', 'aware'] as const;
export type LockScheduler = (typeof LOCK_SCHEDULERS)[number];

export class LockHost {
  readonly scheduler: Scheduler;
  readonly banks: MemoryBanks;
  readonly aware: AwareScheduler | undefined;
  readonly stats = new Map<string, LockStat>();
  /** Stretches of instructions with no miss, and times that a waiter has settled into spinning. */
  readonly counts = { instruction: 0, spin: 0 };
  /** The CPUs that wait for a lock in mwait. */
  readonly halted: Gauge;
  /** What to do when a lock's holder loses its CPU. */
  readonly onPreempted = new Map<Task, () => void>();

  constructor(kernel: Kernel, hardware: Hardware, scheduling: LockScheduler) {
    this.scheduler = kernel.scheduler;
    this.banks = new MemoryBanks(kernel, hardware);
    this.halted = new Gauge(this.scheduler.engine);
    this.aware = scheduling === 'aware' ? new AwareScheduler(this.scheduler) : undefined;
    this.scheduler.observers.push({
      switched: (_cpu, previous) => previous && this.onPreempted.get(previous)?.(),
    });
  }

  statOf(name: string): LockStat {
    const stat = this.stats.get(name) ?? new LockStat(name, this.scheduler.engine);
    this.stats.set(name, stat);
    return stat;
  }

  /** Starts a measurement. Tasks that are waiting count from now. */
  resetCounters(): void {
    for (const stat of this.stats.values()) stat.reset();
    this.halted.reset();
    this.banks.queuedNs.fill(0);
    Object.assign(this.banks.accesses, { cacheMiss: 0, lockMiss: 0, store: 0 });
    Object.assign(this.counts, { instruction: 0, spin: 0 });
  }
}
