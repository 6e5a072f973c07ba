/** How a syscall sleeps: its handler returns a {@link Blocked}, and is resumed after a wake-up. */
import type { Task } from '../task/task.js';
import type { Outcome } from './call.js';

export type WakeReason = 'woken' | 'timeout' | 'signal';

export class Blocked {
  constructor(
    readonly queue: WaitQueue | undefined,
    /** Finishes the call, or blocks again. */
    readonly resume: (reason: WakeReason) => Outcome,
    readonly timeoutNs?: number,
  ) {}
}

export class WaitQueue {
  readonly waiters = new Set<Task>();

  /** Sleeps until woken and then tries again. A signal ends the wait with EINTR. */
  wait(retry: () => Outcome): Blocked {
    return new Blocked(this, (reason) => (reason === 'signal' ? 'EINTR' : retry()));
  }

  /** Wakes the longest sleeper, as an exclusive wait does. */
  wakeOne(): void {
    for (const task of this.waiters) return wakeUp(task, 'woken');
  }

  wakeAll(): void {
    for (const task of this.waiters) wakeUp(task, 'woken');
  }
}

/** Lets a task that sleeps in a syscall go on. It does nothing to any other task. */
export function wakeUp(task: Task, reason: WakeReason): void {
  const { call } = task;
  if (!call?.blocked || call.wakeReason) return;
  call.blocked.queue?.waiters.delete(task);
  call.wakeReason = reason;
  task.kernel.scheduler.wake(task);
}
