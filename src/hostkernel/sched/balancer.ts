/** Decides which CPU a task runs on: when it is forked or woken, and by balancing afterwards. */
import { Random } from '../random.js';
import type { Task } from '../task/task.js';
import type { Cpu } from './cpu.js';
import { priorityOf } from './rt-queue.js';
import type { Scheduler } from './scheduler.js';
import { NS_PER_MS } from './tunables.js';

/** The most tasks that one attempt looks at: sched_nr_migrate. */
const NR_MIGRATE = 32;
/** imbalance_pct, for CPUs that share a cache. */
const IMBALANCE_RATIO = 1.17;
/** Busy CPUs are balanced every busy_factor milliseconds for each CPU of the domain. */
const BUSY_INTERVAL_NS = 16 * NS_PER_MS;
const MAX_INTERVAL_NS = 100 * NS_PER_MS;

interface BalanceState {
  /** The CPUs that this one exchanges tasks with, itself included. */
  domain: readonly Cpu[];
  dueAt: number;
  /** Attempts in a row that found an imbalance and no task small enough to mend it. */
  failed: number;
}

export class Balancer {
  private readonly states: BalanceState[];
  /** How many CPUs have no task, and more than one. They spare most searches. */
  private idle: number;
  private overloaded = 0;
  private readonly random: Random;

  constructor(private readonly scheduler: Scheduler) {
    const { cpus } = scheduler;
    this.states = cpus.map(() => ({ domain: cpus, dueAt: 0, failed: 0 }));
    this.idle = cpus.length;
    this.random = new Random(scheduler.kernel.machine.seed);
  }

  /** Balances each set of CPUs apart from the others, and a CPU that is in none not at all. */
  setDomains(domains: readonly (readonly number[])[]): void {
    const { cpus } = this.scheduler;
    for (const cpu of cpus) this.stateOf(cpu).domain = [cpu];
    for (const ids of domains) {
      const domain = ids.flatMap((id) => cpus[id] ?? []);
      for (const cpu of domain) this.stateOf(cpu).domain = domain;
    }
  }

  /** A CPU's number of tasks has changed by one. */
  count(before: number, after: number): void {
    if (before + after === 1) this.idle += before - after;
    else if (before + after === 3) this.overloaded += after - before;
  }

  /** select_task_rq */
  select(task: Task, waker: Cpu | undefined): Cpu {
    const allowed = this.scheduler.allowedCpus(task);
    const previous = task.se.cpu;
    if (!previous || !permits(allowed, previous)) return emptiest(this.scheduler.cpus, allowed);
    if (previous.tasks.length === 0) return previous;

    const { domain } = this.stateOf(previous);
    const idle = this.findIdle(domain, allowed);
    if (idle) return idle;
    if (priorityOf(task) > 0) return least(domain, allowed, topPriority, previous);
    // wake_affine_weight: the waker's CPU has the data, so it wins if it is clearly less loaded.
    const affine = waker && this.stateOf(waker).domain === domain && permits(allowed, waker);
    return affine && waker.fair.load * IMBALANCE_RATIO < previous.fair.load ? waker : previous;
  }

  /** newidle_balance: a CPU with nothing to run takes a task from the one with the most. */
  pullTo(cpu: Cpu): boolean {
    if (this.overloaded === 0) return false;
    let found: Task | undefined;
    let most = 1;
    for (const other of this.stateOf(cpu).domain) {
      if (other === cpu || other.tasks.length <= most) continue;
      const task = this.findMovable(other, cpu, Infinity);
      if (task) [found, most] = [task, other.tasks.length];
    }
    if (found) this.scheduler.migrate(found, cpu);
    return found !== undefined;
  }

  /** The periodic balance, from a CPU's tick. Idle CPUs do not tick, so the busy one acts. */
  pushFrom(cpu: Cpu): void {
    const state = this.stateOf(cpu);
    const { domain } = state;
    if (cpu.tasks.length < 2 || domain.length < 2) return;
    if (this.idle > 0) {
      for (const other of domain) {
        const task = other.tasks.length === 0 && this.findMovable(cpu, other, Infinity);
        if (task) this.scheduler.migrate(task, other);
      }
    }
    const { now } = this.scheduler;
    if (now < state.dueAt) return;
    state.dueAt = now + Math.min(domain.length * BUSY_INTERVAL_NS, MAX_INTERVAL_NS);
    this.evenOut(cpu, state);
  }

  /** load_balance: sheds half the difference to the least loaded CPU that can take a task. */
  private evenOut(cpu: Cpu, state: BalanceState): void {
    const lighter = state.domain.filter((other) => loadOn(other) * IMBALANCE_RATIO < cpu.fair.load);
    const target = lighter
      .sort((a, b) => loadOn(a) - loadOn(b))
      .find((other) => this.findMovable(cpu, other, Infinity));
    let imbalance = target ? (cpu.fair.load - loadOn(target)) / 2 : 0;
    // Each failure admits tasks twice as heavy, so a load that cannot be evened out takes turns.
    const tolerance = 2 ** state.failed;
    state.failed = target ? state.failed + 1 : 0;
    for (let moved = 0; target && imbalance > 0 && moved < NR_MIGRATE; moved++) {
      const task = this.findMovable(cpu, target, imbalance * tolerance);
      if (!task) return;
      imbalance -= cpu.queueOf(task).loadOf(task);
      this.scheduler.migrate(task, target);
      state.failed = 0;
    }
  }

  /**
   * A task that waits on `from`, may run on `to` and weighs at most `limit`. Linux takes the first.
   * Taking only from the most crowded group keeps each group spread, and so at its exact share.
   */
  private findMovable(from: Cpu, to: Cpu, limit: number): Task | undefined {
    const { tasks } = from;
    if (tasks.length < 2) return undefined;
    // A fixed order can fall into a cycle that always spares the same tasks.
    const start = Math.floor(this.random.next() * tasks.length);
    let best: Task | undefined;
    let most = -Infinity;
    for (let seen = 0; seen < tasks.length && seen < NR_MIGRATE; seen++) {
      const task = tasks[(start + seen) % tasks.length];
      if (!task || task === from.current) continue;
      const surplus = groupPartOn(task, from) - groupPartOn(task, to);
      if (surplus < most || (best && surplus === most)) continue;
      const load = from.queueOf(task).loadOf(task);
      if (load === 0 || !permits(this.scheduler.allowedCpus(task), to)) continue;
      best = load <= limit ? task : undefined;
      most = surplus;
    }
    return best;
  }

  private findIdle(domain: readonly Cpu[], allowed: CpuMask): Cpu | undefined {
    if (this.idle === 0) return undefined;
    return domain.find((cpu) => cpu.tasks.length === 0 && permits(allowed, cpu));
  }

  private stateOf(cpu: Cpu): BalanceState {
    return this.states[cpu.id] as BalanceState;
  }
}

type CpuMask = ReadonlySet<number> | undefined;

export function permits(allowed: CpuMask, cpu: Cpu): boolean {
  return !allowed || allowed.has(cpu.id);
}

function emptiest(cpus: readonly Cpu[], allowed: CpuMask): Cpu {
  const first = cpus.find((cpu) => permits(allowed, cpu));
  if (!first) throw new Error('a task may run on no CPU');
  return least(cpus, allowed, (cpu) => cpu.tasks.length, first);
}

/** The allowed CPU with the least of a measure. `best` wins a tie. */
function least(cpus: readonly Cpu[], allowed: CpuMask, of: (cpu: Cpu) => number, best: Cpu): Cpu {
  for (const cpu of cpus) if (of(cpu) < of(best) && permits(allowed, cpu)) best = cpu;
  return best;
}

/** How much of the load of a task's group is on a CPU, from 0 to 1. */
function groupPartOn({ se: { group } }: Task, cpu: Cpu): number {
  return group?.load ? (group.queues[cpu.id]?.load ?? 0) / group.load : 0;
}

function topPriority({ rt }: Cpu): number {
  const [first] = rt.tasks;
  return first ? priorityOf(first) : 0;
}

/** A CPU that real-time tasks occupy has no room to offer. */
function loadOn(cpu: Cpu): number {
  return cpu.rt.tasks.length > 0 ? Infinity : cpu.fair.load;
}
