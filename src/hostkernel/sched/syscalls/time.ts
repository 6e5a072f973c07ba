/** Reading the clocks, and sleeping. */
import {
  CLOCK_BOOTTIME,
  CLOCK_BOOTTIME_ALARM,
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_MONOTONIC_RAW,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_REALTIME,
  CLOCK_REALTIME_ALARM,
  CLOCK_REALTIME_COARSE,
  CLOCK_TAI,
  CLOCK_THREAD_CPUTIME_ID,
  TIMER_ABSTIME,
} from '../../../abi/constants/time.js';
import { isErrno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { UNMODELLED, type Call, type Outcome } from '../../syscalls/call.js';
import { defineRows } from '../../syscalls/row.js';
import { Blocked } from '../../syscalls/wait.js';
import type { Task } from '../../task/task.js';
import { delayUntil, monotonicNs, readTimespec, realtimeNs, timespecOf } from '../clock.js';
import { NS_PER_SECOND, NS_PER_US, TICK_NS } from '../tunables.js';

const NO_FOREIGN_CLOCKS = "The CPU clocks of other tasks, and devices' clocks, are not modelled.";

export const timeRows = defineRows('time', {
  clock_gettime: { args: ['int', 'out'], caveat: NO_FOREIGN_CLOCKS, handler: clockGettime },
  clock_getres: { args: ['int', 'out'], caveat: NO_FOREIGN_CLOCKS, handler: clockGetres },
  gettimeofday: { args: ['out', 'out'], handler: gettimeofday },
  time: { args: ['out'], handler: time },
  nanosleep: { args: ['pointer', 'out'], handler: (call) => sleep(call, 0, undefined) },
  clock_nanosleep: {
    args: ['int', 'flags', 'pointer', 'out'],
    caveat: 'Sleeping on a CPU clock is not modelled.',
    handler: clockNanosleep,
  },
});

interface Clock {
  read(task: Task): bigint;
  /** It moves only at ticks. */
  readonly coarse?: true;
  readonly sleep?: 'yes' | 'alarm' | 'unmodelled';
}

const realtime = ({ kernel }: Task): bigint => realtimeNs(kernel);
const monotonic = ({ kernel }: Task): bigint => monotonicNs(kernel);

const CLOCKS: Readonly<Record<number, Clock>> = {
  [CLOCK_REALTIME]: { read: realtime, sleep: 'yes' },
  [CLOCK_MONOTONIC]: { read: monotonic, sleep: 'yes' },
  [CLOCK_PROCESS_CPUTIME_ID]: { read: (task) => cpuTime(task, true), sleep: 'unmodelled' },
  [CLOCK_THREAD_CPUTIME_ID]: { read: (task) => cpuTime(task, false) },
  [CLOCK_MONOTONIC_RAW]: { read: monotonic },
  [CLOCK_REALTIME_COARSE]: { read: realtime, coarse: true },
  [CLOCK_MONOTONIC_COARSE]: { read: monotonic, coarse: true },
  [CLOCK_BOOTTIME]: { read: monotonic, sleep: 'yes' },
  [CLOCK_REALTIME_ALARM]: { read: realtime, sleep: 'alarm' },
  [CLOCK_BOOTTIME_ALARM]: { read: monotonic, sleep: 'alarm' },
  [CLOCK_TAI]: { read: realtime, sleep: 'yes' },
};

function clockGettime(call: Call): Outcome {
  const clock = CLOCKS[call.int(0)];
  if (!clock) return unknownClock(call);
  if (call.isNull(1)) return 'EFAULT';
  const ns = clock.read(call.task);
  call.output(1, timespecOf(clock.coarse ? ns - (ns % BigInt(TICK_NS)) : ns));
  return 0;
}

function clockGetres(call: Call): Outcome {
  const clock = CLOCKS[call.int(0)];
  if (!clock) return unknownClock(call);
  if (!call.isNull(1)) call.output(1, timespecOf(BigInt(clock.coarse ? TICK_NS : 1)));
  return 0;
}

function gettimeofday(call: Call): Outcome {
  const us = realtimeNs(call.kernel) / BigInt(NS_PER_US);
  if (!call.isNull(0)) call.output(0, { tv_sec: us / 1_000_000n, tv_usec: us % 1_000_000n });
  if (!call.isNull(1)) call.output(1, { tz_minuteswest: 0, tz_dsttime: 0 });
  return 0;
}

function time(call: Call): Outcome {
  const seconds = Number(realtimeNs(call.kernel) / BigInt(NS_PER_SECOND));
  if (!call.isNull(0)) call.output(0, [seconds]);
  return seconds;
}

function clockNanosleep(call: Call): Outcome {
  const clock = CLOCKS[call.int(0)];
  if (!clock) return unknownClock(call);
  if (!clock.sleep) return 'EOPNOTSUPP';
  const request = readTimespec(call.arg(2));
  if (isErrno(request)) return request;
  if (clock.sleep === 'unmodelled') return UNMODELLED;
  const flags = call.int(1);
  if (clock.sleep === 'alarm') {
    if (flags & ~TIMER_ABSTIME) return 'EINVAL';
    if (!capable(call.task, 'CAP_WAKE_ALARM')) return 'EPERM';
  }
  return sleep(call, 2, flags & TIMER_ABSTIME ? clock : undefined);
}

/** hrtimer_nanosleep. The time is at `index`, and what is left of it goes to the next argument. */
function sleep(call: Call, index: number, absoluteOn: Clock | undefined): Outcome {
  const request = readTimespec(call.arg(index));
  if (isErrno(request)) return request;
  const delayNs = delayUntil(request, absoluteOn?.read(call.task));
  if (delayNs === 0) return 0;
  const start = monotonicNs(call.kernel);
  const resume = (interrupted: boolean): Outcome => {
    const left = request - (monotonicNs(call.kernel) - start);
    if (!interrupted || left <= 0n) return 0;
    if (!absoluteOn && !call.isNull(index + 1)) call.output(index + 1, timespecOf(left));
    return 'EINTR';
  };
  return new Blocked(undefined, (reason) => resume(reason === 'signal'), delayNs);
}

function unknownClock(call: Call): Outcome {
  return call.int(0) < 0 ? UNMODELLED : 'EINVAL';
}

function cpuTime(task: Task, wholeProcess: boolean): bigint {
  const { threads, leader } = task.group;
  task.kernel.scheduler.account();
  const ofProcess = (): number =>
    [...threads].reduce((sum, { se }) => sum + se.runtimeNs, leader.se.exitedThreadsNs);
  return BigInt(Math.round(wholeProcess ? ofProcess() : task.se.runtimeNs));
}
