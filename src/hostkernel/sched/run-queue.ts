/** A scheduling class as one CPU sees it: Linux's sched_class, together with its queue. */
import type { Task } from '../task/task.js';

export type EnqueueReason = 'new' | 'wakeup' | 'move';
export type DequeueReason = 'sleep' | 'move';

/** The running task stays enqueued. Its time is always charged before any other method is called. */
export interface RunQueue {
  /** The weight that the balancer evens out. */
  readonly load: number;
  /** A task's part of `load`. One that is throttled has none, and is never moved. */
  loadOf(task: Task): number;
  enqueue(task: Task, reason: EnqueueReason): void;
  /** If it was the running task, `setCurrent(undefined)` follows. */
  dequeue(task: Task, reason: DequeueReason): void;
  /** Chooses who should run, which may be the running task. */
  pick(): Task | undefined;
  /** Puts the running task back, and makes this one run. It may be any task that is enqueued. */
  setCurrent(task: Task | undefined): void;
  charge(current: Task, ns: number): void;
  /** Whether to choose again after this timer tick. */
  tick(current: Task): boolean;
  /** Whether to choose again now that `woken` has been enqueued. */
  preempts(current: Task, woken: Task): boolean;
  yield(current: Task): void;
}
