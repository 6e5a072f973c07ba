/** What a workload's task does with its CPU time. A program is usually a generator. */
import type { Syscall } from '../../trace/record.js';
import type { Returned } from '../syscalls/call.js';
import { enterSyscall, resumeSyscall } from '../syscalls/entry.js';
import { exitTask } from '../task/exit.js';
import type { Task } from '../task/task.js';
import type { Scheduler } from './scheduler.js';

/** Burns CPU time until `Scheduler.resume`. */
export const SPIN = Symbol('spin');

/** Sleeps until `Scheduler.resume`. */
export const PARK = Symbol('park');

/** Offers the CPU to others, without the cost of a syscall. */
export const YIELD = Symbol('yield');

/** A number is that many nanoseconds of computing. */
export type Step = number | Syscall | typeof SPIN | typeof PARK | typeof YIELD;

/** It is given each syscall's result, and finds the rest in `se.lastCall`. When it returns, its task exits, with that status if any. */
export type Program = Iterator<Step, unknown, Returned | undefined>;

/** A program, or a part of one for `yield*`, written as a generator. */
export type Steps<Result = void> = Generator<Step, Result, Returned | undefined>;

/** Moves on a running task that has no work left. */
export function takeStep(scheduler: Scheduler, task: Task): void {
  const { se, call } = task;
  const { program, request, lastCall } = se;
  if (!program || (call && !call.wakeReason)) return scheduler.deactivate(task);
  if (call) {
    resumeSyscall(task);
    return;
  }
  if (request) {
    se.request = undefined;
    se.lastCall = enterSyscall(task, request);
    return;
  }

  const next = program.next(lastCall?.returned);
  se.lastCall = undefined;
  if (task.exited) return;
  if (next.done) return exitTask(task, { code: typeof next.value === 'number' ? next.value : 0 });
  const step = next.value;
  if (typeof step === 'number') {
    se.workNs += step;
  } else if (typeof step === 'object') {
    se.request = step;
    se.workNs += scheduler.costs.syscallNs;
  } else if (step === YIELD) {
    scheduler.yield(task);
  } else {
    scheduler.suspend(task, step === SPIN ? 'spinning' : 'parked');
  }
}
