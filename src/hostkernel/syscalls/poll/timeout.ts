/** How long a polling call waits, and with which signals blocked. */
import { isErrno, type Errno } from '../../../abi/errno.js';
import { waitUntilReady, type Waiting } from '../../poll/readiness.js';
import { delayUntil, memberOf, readTimespec } from '../../sched/clock.js';
import { NS_PER_MS, NS_PER_SECOND, NS_PER_US } from '../../sched/tunables.js';
import type { Call, Outcome } from '../call.js';
import { SIGSET_SIZE } from '../signal/actions.js';

export const MASK_CAVEAT = 'The signal mask is checked, and not applied.';

/** Reads a call's timeout, in nanoseconds. Infinity is none. */
export type Timeout = (call: Call) => number | Errno;

export function milliseconds(index: number): Timeout {
  return (call) => (call.int(index) < 0 ? Infinity : call.int(index) * NS_PER_MS);
}

export function timespec(index: number): Timeout {
  return (call) => {
    if (call.isNull(index)) return Infinity;
    const time = readTimespec(call.arg(index));
    return isErrno(time) ? time : delayUntil(time);
  };
}

export function timeval(index: number): Timeout {
  return (call) => {
    if (call.isNull(index)) return Infinity;
    const seconds = memberOf(call.arg(index), 'tv_sec', 0);
    const microseconds = memberOf(call.arg(index), 'tv_usec', 1);
    return seconds < 0 || microseconds < 0
      ? 'EINVAL'
      : seconds * NS_PER_SECOND + microseconds * NS_PER_US;
  };
}

/** set_user_sigmask, for a mask at `index` whose size is the next argument. */
export function withMask(index: number, timeout: Timeout): Timeout {
  return (call) =>
    !call.isNull(index) && call.ulong(index + 1) !== SIGSET_SIZE ? 'EINVAL' : timeout(call);
}

/** A call that reads its timeout, works out what it waits for, and waits. */
export function poller(
  timeout: Timeout,
  prepare: (call: Call) => Waiting | Errno,
): (call: Call) => Outcome {
  return (call) => {
    const ns = timeout(call);
    if (isErrno(ns)) return ns;
    const waiting = prepare(call);
    if (isErrno(waiting)) return waiting;
    return waitUntilReady(call, waiting, call.kernel.scheduler.now + ns);
  };
}
