/** Whether a file is ready, and how a task sleeps until one is: the core of poll, select and epoll. */
import { POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM } from '../../abi/constants/poll.js';
import type { OpenFile } from '../fs/open-file.js';
import type { Call, Outcome } from '../syscalls/call.js';
import { Blocked } from '../syscalls/wait.js';
import type { Task } from '../task/task.js';

export const READABLE = POLLIN | POLLRDNORM;
export const WRITABLE = POLLOUT | POLLWRNORM;

/** vfs_poll: the POLL* bits that hold now. Undefined where the emulator cannot tell. */
export function readiness(task: Task, file: OpenFile): number | undefined {
  return file.ops.poll ? file.ops.poll(task, file) : READABLE | WRITABLE;
}

export interface Waiting {
  /** The files whose timers can end the wait. */
  readonly files: readonly OpenFile[];
  /** Whether there is something to return. It changes nothing. */
  isReady(): boolean;
  /** Gives the call's result, once it is ready or its time is up. */
  finish(): Outcome;
}

/** Sleeps until `waiting` is ready, or virtual time reaches `deadline`. */
export function waitUntilReady(call: Call, waiting: Waiting, deadline = Infinity): Outcome {
  const { scheduler, pollers } = call.kernel;
  if (waiting.isReady() || scheduler.now >= deadline) return waiting.finish();
  const nextEvent = (): number => Math.min(deadline, nextExpiry(waiting.files, scheduler.now));
  const wakeAt = nextEvent();
  pollers.add(call, () => waiting.isReady() || nextEvent() !== wakeAt);
  return new Blocked(
    undefined,
    (reason) =>
      reason === 'signal' && !waiting.isReady() ? 'EINTR' : waitUntilReady(call, waiting, deadline),
    wakeAt === Infinity ? undefined : wakeAt - scheduler.now,
  );
}

/** The first time after `now` at which one of the files becomes ready by itself. */
export function nextExpiry(files: readonly OpenFile[], now: number): number {
  const times = files.map(({ ops }) => ops.readyAt?.(now) ?? Infinity);
  return times.reduce((first, time) => (time > now ? Math.min(first, time) : first), Infinity);
}
