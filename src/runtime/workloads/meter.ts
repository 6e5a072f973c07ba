/** Measures a workload in simulated time, from the end of its set-up. */
import type { Cpu } from '../../hostkernel/sched/cpu.js';
import type { SchedObserver, Scheduler } from '../../hostkernel/sched/scheduler.js';
import type { Task } from '../../hostkernel/task/task.js';

export interface Measures {
  readonly elapsedNs: number;
  readonly cpuTimeNs: number;
  readonly contextSwitches: number;
  /** From a task's wake-up until it is given a CPU. */
  readonly meanWakeupNs: number;
  readonly maxWakeupNs: number;
  /** For `futex`: from asking for a wake-up until the sleeper's call returns. */
  readonly meanHandoffNs?: number;
  readonly maxHandoffNs?: number;
}

export class Meter implements SchedObserver {
  readonly handoffs = new Samples();
  /** Set once the workload has ended. */
  measures: Measures | undefined;
  private readonly scheduler: Scheduler;
  private readonly wakeups = new Samples();
  private switches = 0;
  private begun: { readonly at: number; readonly usageNs: number } | undefined;

  constructor(private readonly init: Task) {
    this.scheduler = init.kernel.scheduler;
  }

  begin(): void {
    this.begun = { at: this.scheduler.now, usageNs: this.usageNs() };
    this.scheduler.observers.push(this);
  }

  /** It does nothing if the workload never began, or has been measured. */
  end(): void {
    const { begun, scheduler, wakeups, handoffs } = this;
    if (!begun || this.measures) return;
    scheduler.observers.splice(scheduler.observers.indexOf(this), 1);
    this.measures = {
      elapsedNs: Math.round(scheduler.now - begun.at),
      cpuTimeNs: Math.round(this.usageNs() - begun.usageNs),
      contextSwitches: this.switches,
      meanWakeupNs: wakeups.mean,
      maxWakeupNs: wakeups.max,
      ...(handoffs.count > 0 && { meanHandoffNs: handoffs.mean, maxHandoffNs: handoffs.max }),
    };
  }

  switched(_cpu: Cpu, previous: Task | undefined, next: Task | undefined): void {
    const { cgroup } = this.init;
    if (previous?.cgroup === cgroup) this.switches++;
    if (next?.cgroup !== cgroup || next.se.wokenAt < 0) return;
    this.wakeups.add(this.scheduler.now - next.se.wokenAt);
  }

  private usageNs(): number {
    this.scheduler.account();
    return this.scheduler.groupOf(this.init.cgroup).usageNs;
  }
}

class Samples {
  count = 0;
  max = 0;
  private sum = 0;

  get mean(): number {
    return this.count && Math.round(this.sum / this.count);
  }

  add(ns: number): void {
    this.count++;
    this.sum += ns;
    this.max = Math.max(this.max, Math.round(ns));
  }
}
