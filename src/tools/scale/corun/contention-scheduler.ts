/**
 * The published study's resource-contention-aware scheduling, over any class of run queue. Of two
 * cores that share a cache, the master gathers the tasks that use it most, and the slave picks the
 * task that best offsets the one that the master is running.
 */
import type { Cpu } from '../../../hostkernel/sched/cpu.js';
import type { SchedObserver, Scheduler } from '../../../hostkernel/sched/scheduler.js';
import { NS_PER_MS } from '../../../hostkernel/sched/tunables.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { ArrayQueue } from './array-queue.js';

export interface ContentionOptions {
  /** Last-level cache accesses per instruction, as the counters would report them. */
  readonly accessRate: (task: Task) => number;
  /** How many tasks the slave looks at. */
  readonly maxcnt: number;
}

export const DEFAULT_MAXCNT = 10;
/** Under CFS, the task with the least vruntime runs once it has waited this long. */
const STARVATION_NS = 50 * NS_PER_MS;
/** The host's balancing interval for two busy CPUs. */
const EXCHANGE_INTERVAL_NS = 32 * NS_PER_MS;

/** CPUs 2n and 2n + 1 share a cache. */
export function isMaster(cpu: Cpu): boolean {
  return cpu.id % 2 === 0;
}

export function siblingOf(cpu: Cpu): Cpu {
  return cpu.scheduler.cpus[cpu.id ^ 1] ?? cpu;
}

export class ContentionScheduler implements SchedObserver {
  /** A task's rate is unknown until it has run, and so has an entry here. */
  private readonly lastRan = new WeakMap<Task, number>();
  /** For each CPU, the rates of the tasks that it has switched out. */
  private readonly history: { total: number; count: number }[];

  constructor(
    private readonly scheduler: Scheduler,
    private readonly options: ContentionOptions,
  ) {
    this.history = scheduler.cpus.map(() => ({ total: 0, count: 0 }));
    scheduler.observers.push(this);
    for (const cpu of scheduler.cpus.filter((each) => !isMaster(each))) {
      const pick = cpu.fair.pick.bind(cpu.fair);
      cpu.fair.pick = () => this.pickOnSlave(cpu, pick());
    }
  }

  switched(cpu: Cpu, previous: Task | undefined): void {
    const history = this.history[cpu.id];
    if (!previous || !history) return;
    this.lastRan.set(previous, this.scheduler.now);
    history.total += this.rateOf(previous);
    history.count++;
  }

  tick(cpu: Cpu): void {
    if (this.scheduler.now % EXCHANGE_INTERVAL_NS !== 0) return;
    if (isMaster(cpu)) this.sortPair(cpu, siblingOf(cpu));
    // Neighbours sort the pairs, so that the heaviest tasks come to face the lightest.
    const next = this.scheduler.cpus[cpu.id + 2];
    if (next) this.exchangeExtremes(isMaster(cpu) ? cpu : next, isMaster(cpu) ? next : cpu);
  }

  /** The arrays of O(1) and RSDL rule out starvation by themselves; CFS needs a guard. */
  private pickOnSlave(slave: Cpu, usual: Task | undefined): Task | undefined {
    const running = siblingOf(slave).current;
    if (!usual || !running) return usual;
    const queue = slave.fair;
    const inOrder =
      queue instanceof ArrayQueue
        ? queue.active
        : slave.tasks.toSorted((a, b) => a.se.fair.vruntime - b.se.fair.vruntime);
    const [first = usual] = inOrder;
    if (!(queue instanceof ArrayQueue) && this.isStarving(first)) return first;
    const wanted = this.middle(slave) - this.rateOf(running);
    const gap = (task: Task): number => Math.abs(this.rateOf(task) - wanted);
    return inOrder
      .slice(0, this.options.maxcnt)
      .reduce((best, task) => (gap(task) < gap(best) ? task : best));
  }

  private isStarving(task: Task): boolean {
    if (task === task.se.cpu?.current) return false;
    return this.scheduler.now - (this.lastRan.get(task) ?? -Infinity) > STARVATION_NS;
  }

  /** Swaps the master's light tasks for the slave's heavy ones. */
  private sortPair(master: Cpu, slave: Cpu): void {
    const half = this.middle(master) / 2;
    const heavy = this.movable(slave).filter((task) => this.rateOf(task) > half);
    for (const light of this.movable(master).filter((task) => this.rateOf(task) < half)) {
      const other = heavy.pop();
      if (other) this.exchange(light, master, other, slave);
    }
  }

  private exchangeExtremes(heavier: Cpu, lighter: Cpu): void {
    const [least, most] = [this.movable(heavier)[0], this.movable(lighter).at(-1)];
    if (least && most && this.rateOf(least) < this.rateOf(most)) {
      this.exchange(least, heavier, most, lighter);
    }
  }

  private exchange(a: Task, cpuOfA: Cpu, b: Task, cpuOfB: Cpu): void {
    this.scheduler.migrate(a, cpuOfB);
    this.scheduler.migrate(b, cpuOfA);
  }

  /** The waiting tasks whose rate is known, lightest first. */
  private movable(cpu: Cpu): Task[] {
    return cpu.tasks
      .filter((task) => task !== cpu.current && this.lastRan.has(task))
      .sort((a, b) => this.rateOf(a) - this.rateOf(b));
  }

  /** What the two running tasks' rates should add up to: the sum of the two CPUs' means. */
  private middle(cpu: Cpu): number {
    return [cpu, siblingOf(cpu)].reduce((sum, { id }) => {
      const { total = 0, count = 0 } = this.history[id] ?? {};
      return sum + total / Math.max(1, count);
    }, 0);
  }

  private rateOf(task: Task): number {
    return this.lastRan.has(task) ? this.options.accessRate(task) : 0;
  }
}
