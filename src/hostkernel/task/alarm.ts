/** A process's real-time interval timer, which sends it SIGALRM. */
import { SIGALRM } from '../../abi/constants/signal.js';
import type { Timer } from '../sched/engine.js';
import { signalProcess } from './signal.js';
import type { ThreadGroup } from './thread-group.js';

export interface Alarm {
  /** The virtual time at which it next goes off. */
  readonly expiry: number;
  readonly intervalNs: number;
}

const timers = new WeakMap<ThreadGroup, Timer>();

export function setAlarm(group: ThreadGroup, alarm: Alarm | undefined): void {
  const { engine } = group.leader.kernel.scheduler;
  const old = timers.get(group);
  if (old?.pending) engine.cancel(old);
  group.alarm = alarm;
  if (alarm) arm(group, alarm, false);
}

/** A repeat never keeps a run alive, or a script that blocks for good would never end. */
function arm(group: ThreadGroup, { expiry, intervalNs }: Alarm, daemon: boolean): void {
  const { scheduler, pollers } = group.leader.kernel;
  const goOff = (): void => {
    const intervals = intervalNs && Math.ceil(MIN_REPEAT_NS / intervalNs);
    group.alarm = intervals
      ? { expiry: scheduler.now + intervals * intervalNs, intervalNs }
      : undefined;
    if (group.alarm) arm(group, group.alarm, true);
    signalProcess(group, SIGALRM);
    pollers.recheck();
  };
  timers.set(group, scheduler.engine.after(Math.max(expiry - scheduler.now, 0), goOff, { daemon }));
}

/** Signals that come faster than this merge into one. */
const MIN_REPEAT_NS = 1_000_000;
