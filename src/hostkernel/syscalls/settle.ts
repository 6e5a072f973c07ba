/** The way out of the kernel: a call returns, falls asleep, or dies with its task. */
import type { Task } from '../task/task.js';
import { NO_RETURN, type Call, type Outcome } from './call.js';
import { Blocked } from './wait.js';

export function settle(call: Call, outcome: Outcome): Call {
  const { task, kernel } = call;

  if (outcome instanceof Blocked && !task.exited) {
    call.blocked = outcome;
    outcome.queue?.waiters.add(task);
    kernel.scheduler.block(task, outcome.timeoutNs);
    kernel.pollers.recheck();
    return call;
  }
  call.returned = outcome instanceof Blocked ? NO_RETURN : outcome;
  task.call = undefined;
  kernel.pollers.recheck();
  for (const observer of kernel.observers) observer.syscall?.(call);
  return call;
}

/** Ends the call, if any, that a dying task is asleep in. */
export function abandonSyscall(task: Task): void {
  const { call } = task;
  if (!call?.blocked) return;
  call.blocked.queue?.waiters.delete(task);
  call.blocked = call.wakeReason = undefined;
  settle(call, NO_RETURN);
}
