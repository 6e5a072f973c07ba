/** alarm, setitimer and getitimer. */
import { ITIMER_PROF, ITIMER_REAL } from '../../../abi/constants/time.js';
import type { Value } from '../../../trace/record.js';
import { memberOf } from '../../sched/clock.js';
import { NS_PER_SECOND, NS_PER_US } from '../../sched/tunables.js';
import { setAlarm } from '../../task/alarm.js';
import type { Task } from '../../task/task.js';
import { fieldOf, UNMODELLED, type Call, type Outcome, type Output } from '../call.js';
import { defineRows } from '../row.js';

const caveat =
  'Only ITIMER_REAL is modelled. A task that sleeps for its repeats alone is not woken.';

export const alarmRows = defineRows('time', {
  alarm: { args: ['int'], handler: sysAlarm },
  setitimer: { args: ['int', 'in', 'out'], caveat, handler: sysSetitimer },
  getitimer: {
    args: ['int', 'out'],
    caveat,
    handler: (call) => checkTimer(call) ?? (call.isNull(1) ? 'EFAULT' : putTimer(call, 1)),
  },
});

/** It returns the seconds that were left, and never 0 for a timer that was still to go off. */
function sysAlarm(call: Call): Outcome {
  const left = timeLeft(call.task);
  start(call.task, call.uint(0) * NS_PER_SECOND, 0);
  return left && Math.max(1, Math.round(left / NS_PER_SECOND));
}

function sysSetitimer(call: Call): Outcome {
  const interval = readTimeval(fieldOf(call.arg(1), 'it_interval'));
  const value = readTimeval(fieldOf(call.arg(1), 'it_value'));
  if (interval === undefined || value === undefined) return 'EINVAL';
  const refusal = checkTimer(call);
  if (refusal) return refusal;
  if (!call.isNull(2)) putTimer(call, 2);
  start(call.task, value, interval);
  return 0;
}

function checkTimer(call: Call): Outcome | undefined {
  if (call.uint(0) > ITIMER_PROF) return 'EINVAL';
  return call.int(0) === ITIMER_REAL ? undefined : UNMODELLED;
}

function start({ group, kernel }: Task, delayNs: number, intervalNs: number): void {
  setAlarm(group, delayNs ? { expiry: kernel.scheduler.now + delayNs, intervalNs } : undefined);
}

function timeLeft({ group, kernel }: Task): number {
  return group.alarm ? Math.max(group.alarm.expiry - kernel.scheduler.now, NS_PER_US) : 0;
}

function putTimer(call: Call, index: number): 0 {
  const timeval = (ns: number): Output => ({
    tv_sec: Math.floor(ns / NS_PER_SECOND),
    tv_usec: Math.floor((ns % NS_PER_SECOND) / NS_PER_US),
  });
  const interval = call.task.group.alarm?.intervalNs ?? 0;
  call.output(index, { it_interval: timeval(interval), it_value: timeval(timeLeft(call.task)) });
  return 0;
}

/** In nanoseconds; undefined if it is out of range. */
function readTimeval(value: Value | undefined): number | undefined {
  const [seconds, ns] = [memberOf(value, 'tv_sec', 0), memberOf(value, 'tv_usec', 1) * NS_PER_US];
  return seconds < 0 || ns < 0 || ns >= NS_PER_SECOND ? undefined : seconds * NS_PER_SECOND + ns;
}
