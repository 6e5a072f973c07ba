/** The calls that make and set up eventfd, timerfd, signalfd and inotify descriptors. */
import { O_RDONLY } from '../../../abi/constants/fs.js';
import * as poll from '../../../abi/constants/poll.js';
import * as time from '../../../abi/constants/time.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { inodePermission, MAY_READ } from '../../fs/permission.js';
import { lookupPath } from '../../fs/walk.js';
import { installEventFile } from '../../poll/event-file.js';
import { EventFd } from '../../poll/eventfd.js';
import { Inotify } from '../../poll/inotify.js';
import { SignalFd } from '../../poll/signalfd.js';
import { TimerFd } from '../../poll/timerfd.js';
import {
  delayUntil,
  monotonicNs,
  readTimespec,
  realtimeNs,
  timespecOf,
} from '../../sched/clock.js';
import { fieldOf, type Call, type Handler, type Outcome, type Output } from '../call.js';
import { pathArg } from '../fs/paths.js';
import { defineRows } from '../row.js';
import { maskOf, SIGSET_SIZE } from '../signal/actions.js';

const onlyNumber = 'Of a signal that is read, only the number is filled in.';
const noEvents = 'Events are not reported: reading or polling a watch is unmodelled.';

export const eventFileRows = defineRows('polling', {
  eventfd: { args: ['int'], handler: (call) => makeEventFd(call, 0) },
  eventfd2: { args: ['int', 'flags'], handler: (call) => makeEventFd(call, call.int(1)) },
  timerfd_create: {
    args: ['int', 'flags'],
    capabilities: ['CAP_WAKE_ALARM'],
    handler: sysTimerfdCreate,
  },
  timerfd_settime: { args: ['fd', 'flags', 'in', 'out'], handler: sysTimerfdSettime },
  timerfd_gettime: {
    args: ['fd', 'out'],
    handler: onKind(TimerFd, (call, timer) =>
      call.isNull(1) ? 'EFAULT' : putTimer(call, 1, timer),
    ),
  },
  signalfd: {
    args: ['fd', 'in', 'size'],
    caveat: onlyNumber,
    handler: (call) => setSignalFd(call, 0),
  },
  signalfd4: {
    args: ['fd', 'in', 'size', 'flags'],
    caveat: onlyNumber,
    handler: (call) => setSignalFd(call, call.int(3)),
  },
  inotify_init: { args: [], caveat: noEvents, handler: (call) => makeInotify(call, 0) },
  inotify_init1: {
    args: ['flags'],
    caveat: noEvents,
    handler: (call) => makeInotify(call, call.int(0)),
  },
  inotify_add_watch: {
    args: ['fd', 'path', 'flags'],
    paths: [{ path: 1, use: 'look', access: 0 }],
    caveat: noEvents,
    handler: (call) => (isWatchMask(call.int(2)) ? onKind(Inotify, addWatch)(call) : 'EINVAL'),
  },
  inotify_rm_watch: { args: ['fd', 'int'], handler: onKind(Inotify, removeWatch) },
});

/** A handler whose first argument must be a descriptor of one kind. */
function onKind<Ops>(
  kind: abstract new (...args: never[]) => Ops,
  act: (call: Call, ops: Ops) => Outcome,
): Handler {
  return (call) => {
    const ops = call.task.files.get(call.int(0))?.ops;
    return ops instanceof kind ? act(call, ops) : ops ? 'EINVAL' : 'EBADF';
  };
}

function makeEventFd(call: Call, flags: number): Outcome {
  const counter = new EventFd(BigInt(call.uint(0)), (flags & poll.EFD_SEMAPHORE) !== 0);
  return installEventFile(call.task, '[eventfd]', counter, flags & ~poll.EFD_SEMAPHORE);
}

function sysTimerfdCreate(call: Call): Outcome {
  const [clock, flags] = [call.int(0), call.int(1)];
  const isPlain = [time.CLOCK_REALTIME, time.CLOCK_MONOTONIC, time.CLOCK_BOOTTIME].includes(clock);
  if (flags & ~(time.TFD_CLOEXEC | time.TFD_NONBLOCK) || !(isPlain || isAlarm(clock))) {
    return 'EINVAL';
  }
  return mayUse(call, clock) ?? installEventFile(call.task, '[timerfd]', new TimerFd(clock), flags);
}

function sysTimerfdSettime(call: Call): Outcome {
  if (call.isNull(2)) return 'EFAULT';
  const { kernel } = call;
  const flags = call.int(1);
  const [interval = 0n, value = 0n] = ['it_interval', 'it_value'].map((name) => {
    const member = fieldOf(call.arg(2), name);
    return member && readTimespec(member);
  });
  const validFlags = time.TFD_TIMER_ABSTIME | time.TFD_TIMER_CANCEL_ON_SET;
  if (flags & ~validFlags || isErrno(interval) || isErrno(value)) return 'EINVAL';
  return onKind(TimerFd, (_, timer) => {
    const refusal = mayUse(call, timer.clock);
    if (refusal) return refusal;
    if (!call.isNull(3)) putTimer(call, 3, timer);
    const onWall = [time.CLOCK_REALTIME, time.CLOCK_REALTIME_ALARM].includes(timer.clock);
    const now = flags & time.TFD_TIMER_ABSTIME ? (onWall ? realtimeNs : monotonicNs)(kernel) : 0n;
    const delay = value === 0n ? Infinity : delayUntil(value, now);
    timer.expiry = delay === Infinity ? undefined : kernel.scheduler.now + delay;
    timer.intervalNs = Number(interval);
    return 0;
  })(call);
}

function putTimer(call: Call, index: number, timer: TimerFd): 0 {
  const { now } = call.kernel.scheduler;
  const span = (ns: number): Output => timespecOf(BigInt(Math.round(ns)));
  const left = (timer.nextAfter(now) ?? now) - now;
  call.output(index, { it_interval: span(timer.intervalNs), it_value: span(left) });
  return 0;
}

function isAlarm(clock: number): boolean {
  return clock === time.CLOCK_REALTIME_ALARM || clock === time.CLOCK_BOOTTIME_ALARM;
}

function mayUse({ task }: Call, clock: number): Errno | undefined {
  return isAlarm(clock) && !capable(task, 'CAP_WAKE_ALARM') ? 'EPERM' : undefined;
}

/** With -1 it makes a descriptor, and otherwise changes the mask of one. */
function setSignalFd(call: Call, flags: number): Outcome {
  if (call.ulong(2) !== SIGSET_SIZE) return 'EINVAL';
  if (call.isNull(1)) return 'EFAULT';
  const mask = maskOf(call.arg(1));
  if (call.int(0) === -1) {
    return installEventFile(call.task, '[signalfd]', new SignalFd(mask), flags);
  }
  return onKind(SignalFd, (_, signals) => {
    signals.mask = mask;
    return call.int(0);
  })(call);
}

function makeInotify({ task }: Call, flags: number): Outcome {
  return installEventFile(task, 'inotify', new Inotify(), flags, O_RDONLY);
}

/** ALL_INOTIFY_BITS */
const WATCH_BITS = 0xf700_efff;

function isWatchMask(mask: number): boolean {
  return mask !== 0 && !(mask & ~WATCH_BITS);
}

/** File rules have no say: AppArmor is not asked here either. */
function addWatch(call: Call, inotify: Inotify): Outcome {
  const { task } = call;
  const mask = call.int(2);
  if (mask & poll.IN_MASK_ADD && mask & poll.IN_MASK_CREATE) return 'EINVAL';
  const path = lookupPath(task, pathArg(call), {
    noFollow: (mask & poll.IN_DONT_FOLLOW) !== 0,
    directory: (mask & poll.IN_ONLYDIR) !== 0,
  });
  if (isErrno(path)) return path;
  const refusal = inodePermission(task, path, MAY_READ);
  if (refusal) return refusal;
  const { inode } = path.dentry;
  const existing = inotify.watches.get(inode);
  if (existing) return mask & poll.IN_MASK_CREATE ? 'EEXIST' : existing;
  inotify.watches.set(inode, ++inotify.lastWatch);
  return inotify.lastWatch;
}

function removeWatch(call: Call, { watches }: Inotify): Outcome {
  const [inode] = [...watches].find(([, watch]) => watch === call.int(1)) ?? [];
  return inode && watches.delete(inode) ? 0 : 'EINVAL';
}
