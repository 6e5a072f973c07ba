/**
 * The O(1) and RSDL schedulers, for CPU-bound tasks at nice 0. A task gets one slice at each
 * priority level of the active array, and then waits in the expired array until that one is empty.
 */
import type { EnqueueReason, RunQueue } from '../../../hostkernel/sched/run-queue.js';
import { NS_PER_MS } from '../../../hostkernel/sched/tunables.js';
import type { Task } from '../../../hostkernel/task/task.js';

/** O(1) has a single step. RSDL's staircase takes 300 ms to descend. */
export const ARRAY_SCHEDULERS = {
  o1: { levels: 1, sliceNs: 100 * NS_PER_MS },
  rsdl: { levels: 20, sliceNs: 15 * NS_PER_MS },
} as const;

interface Standing {
  level: number;
  usedNs: number;
  expired: boolean;
}

const TASK_LOAD = 1024;
/** It follows a task from one CPU's queue to another's. */
const standings = new WeakMap<Task, Standing>();

export class ArrayQueue implements RunQueue {
  /** In the order in which they would run. */
  active: Task[] = [];
  private expired: Task[] = [];

  constructor(private readonly rules: { readonly levels: number; readonly sliceNs: number }) {}

  get load(): number {
    return TASK_LOAD * (this.active.length + this.expired.length);
  }

  loadOf(): number {
    return TASK_LOAD;
  }

  enqueue(task: Task, reason: EnqueueReason): void {
    const [first] = this.active;
    if (reason === 'new' && first) standingOf(task).level = standingOf(first).level;
    this.insert(task);
  }

  dequeue(task: Task): void {
    const array = standingOf(task).expired ? this.expired : this.active;
    array.splice(array.indexOf(task), 1);
  }

  pick(): Task | undefined {
    if (this.active.length === 0) {
      [this.active, this.expired] = [this.expired, this.active];
      for (const task of this.active) standingOf(task).expired = false;
    }
    return this.active[0];
  }

  setCurrent(): void {}

  charge(current: Task, ns: number): void {
    standingOf(current).usedNs += ns;
  }

  tick(current: Task): boolean {
    const standing = standingOf(current);
    if (standing.usedNs < this.rules.sliceNs) return false;
    this.yield(current);
    return true;
  }

  preempts(): boolean {
    return false;
  }

  /** Ends the slice: the task goes down a step, or off the last one. */
  yield(current: Task): void {
    this.dequeue(current);
    const level = (standingOf(current).level + 1) % this.rules.levels;
    standings.set(current, { level, usedNs: 0, expired: level === 0 });
    this.insert(current);
  }

  private insert(task: Task): void {
    const { level, expired } = standingOf(task);
    const array = expired ? this.expired : this.active;
    array.splice(array.findLastIndex((other) => standingOf(other).level <= level) + 1, 0, task);
  }
}

function standingOf(task: Task): Standing {
  let standing = standings.get(task);
  if (!standing) standings.set(task, (standing = { level: 0, usedNs: 0, expired: false }));
  return standing;
}
