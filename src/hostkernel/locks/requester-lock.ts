import { SPIN, type Steps } from '../sched/program.js';
import type { Task } from '../task/task.js';
import { cpuOf } from './memory-banks.js';
import { TicketLock } from './ticket-lock.js';

interface Waiter {
  readonly task: Task;
  /** The flag that its CPU monitors. */
  woken: boolean;
}

/**
 * The published study's requester-based lock: a ticket lock that keeps its queue short. A task that
 * finds too many tickets out halts its CPU instead of taking one, and each release wakes one such.
 */
export class RequesterLock extends TicketLock {
  /** By CPU. A halted task is not preempted, so a list never holds more than one. */
  private readonly waitLists = new Map<number, Waiter>();

  protected override *lock(task: Task): Steps {
    yield this.word.read(task);
    if (this.queue.length > (this.options.threshold ?? 0)) yield* this.halt(task);
    yield* this.takeTicket(task);
  }

  protected override *unlock(task: Task): Steps {
    yield* super.unlock(task);
    const waiter = this.nextWaiter(cpuOf(task));
    if (!waiter) return;
    const { banks, scheduler } = this.host;
    const [cpu, chip] = [cpuOf(waiter.task), banks.chipOf(waiter.task)];
    // The lists were scanned without their locks, so this one is read again under its own.
    yield banks.access('lockMiss', chip);
    const first = this.waitLists.get(cpu);
    if (!first) return;
    first.woken = true;
    const stallNs = banks.access('store', chip);
    scheduler.resume(first.task);
    yield stallNs;
  }

  private *halt(task: Task): Steps {
    const { banks, halted } = this.host;
    const waiter = { task, woken: false };
    this.contend(task);
    yield banks.access('store', banks.chipOf(task));
    this.waitLists.set(cpuOf(task), waiter);
    // The last holder may have left before the list showed this task, and would wake nobody.
    yield this.word.read(task);
    const mustWait = this.queue.length > 0;
    if (mustWait && !waiter.woken) {
      halted.add(1);
      yield SPIN;
      halted.add(-1);
    }
    if (mustWait) yield banks.access('lockMiss', banks.chipOf(task));
    this.waitLists.delete(cpuOf(task));
    if (mustWait) yield this.word.read(task);
  }

  /** The search starts after the releasing CPU, so that no list starves. */
  private nextWaiter(after: number): Waiter | undefined {
    const count = this.waitLists.size > 0 ? this.host.scheduler.cpus.length : 0;
    for (let step = 1; step <= count; step++) {
      const waiter = this.waitLists.get((after + step) % count);
      if (waiter) return waiter;
    }
    return undefined;
  }
}
