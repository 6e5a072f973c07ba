/** The host's real-time class on one CPU: SCHED_FIFO and SCHED_RR, ahead of every fair task. */
import { SCHED_RR } from '../../abi/constants/sched.js';
import type { Task } from '../task/task.js';
import type { Cpu } from './cpu.js';
import { Timer } from './engine.js';
import type { RunQueue } from './run-queue.js';
import { NS_PER_MS, NS_PER_SECOND } from './tunables.js';

/** Real-time tasks may have this much of each period, so that they cannot starve the rest. */
export const RT_RUNTIME_NS = 950 * NS_PER_MS;
export const RT_PERIOD_NS = NS_PER_SECOND;

export class RtQueue implements RunQueue {
  readonly load = 0;
  /** Highest priority first, then in order of arrival. A preempted task keeps its place. */
  readonly tasks: Task[] = [];
  private usedNs = 0;
  private readonly period = new Timer(() => this.replenish(), { daemon: true });

  constructor(private readonly cpu: Cpu) {}

  loadOf(): number {
    return 1;
  }

  enqueue(task: Task): void {
    const last = this.tasks.findLastIndex((other) => priorityOf(other) >= priorityOf(task));
    this.tasks.splice(last + 1, 0, task);
  }

  dequeue(task: Task): void {
    this.tasks.splice(this.tasks.indexOf(task), 1);
  }

  pick(): Task | undefined {
    return this.tasks.length > 0 && this.usedNs < RT_RUNTIME_NS ? this.tasks[0] : undefined;
  }

  setCurrent(): void {
    // The running task stays in the list, so there is nothing to put back.
  }

  charge(current: Task, ns: number): void {
    current.se.sliceUsedNs += ns;
    this.usedNs += ns;
    this.cpu.scheduler.engine.armPeriodic(this.period, RT_PERIOD_NS);
  }

  tick(current: Task): boolean {
    const { se } = current;
    const sliceNs = this.cpu.scheduler.tunables.rrTimesliceMs * NS_PER_MS;
    if (se.attributes.policy === SCHED_RR && se.sliceUsedNs >= sliceNs) {
      se.sliceUsedNs = 0;
      this.yield(current);
    }
    return this.pick() !== current;
  }

  preempts(current: Task, woken: Task): boolean {
    return priorityOf(woken) > priorityOf(current);
  }

  yield(current: Task): void {
    this.dequeue(current);
    this.enqueue(current);
  }

  private replenish(): void {
    this.usedNs = Math.max(0, this.usedNs - RT_RUNTIME_NS);
    if (this.tasks.length > 0) this.cpu.resched();
  }
}

/** Zero for a task that is not real-time. */
export function priorityOf(task: Task): number {
  return task.se.attributes.rtPriority;
}
