/** A task's scheduling policy and its parameters. */
import { RLIMIT_RTPRIO } from '../../../abi/constants/process.js';
import {
  SCHED_BATCH,
  SCHED_DEADLINE,
  SCHED_FIFO,
  SCHED_FLAG_ALL,
  SCHED_FLAG_KEEP_PARAMS,
  SCHED_FLAG_KEEP_POLICY,
  SCHED_FLAG_RESET_ON_FORK,
  SCHED_FLAG_UTIL_CLAMP,
  SCHED_IDLE,
  SCHED_NORMAL,
  SCHED_RESET_ON_FORK,
  SCHED_RR,
} from '../../../abi/constants/sched.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { UNMODELLED, type Call, type Outcome } from '../../syscalls/call.js';
import { defineRows } from '../../syscalls/row.js';
import { findTask } from '../../task/pid-namespace.js';
import type { Task } from '../../task/task.js';
import { memberOf, timespecOf } from '../clock.js';
import { clampNice, isRealTime, type SchedAttributes } from '../sched-entity.js';
import { NS_PER_MS, TICK_NS } from '../tunables.js';
import { isSafeToNice, isSameOwner, limitAllowsNice } from './targets.js';

const POLICIES = [SCHED_NORMAL, SCHED_FIFO, SCHED_RR, SCHED_BATCH, SCHED_IDLE, SCHED_DEADLINE];
const MAX_RT_PRIORITY = 99;
const ATTR_SIZE = { first: 48, current: 56, most: 4096 };
/** Anything shorter is below the resolution of the deadline class. */
const MIN_DEADLINE_RUNTIME_NS = 1024;

export const policyRows = defineRows('scheduling', {
  sched_setscheduler: { args: ['pid', 'int', 'pointer'], handler: schedSetscheduler },
  sched_setparam: { args: ['pid', 'pointer'], handler: (call) => setParam(call, 1, undefined) },
  sched_setattr: {
    args: ['pid', 'pointer', 'flags'],
    caveat: 'SCHED_DEADLINE and utilization clamps are checked for privilege only.',
    handler: schedSetattr,
  },
  sched_getscheduler: { args: ['pid'], handler: schedGetscheduler },
  sched_getparam: { args: ['pid', 'out'], handler: schedGetparam },
  sched_getattr: { args: ['pid', 'out', 'size', 'flags'], handler: schedGetattr },
  sched_get_priority_max: { args: ['int'], handler: (call) => bound(call, MAX_RT_PRIORITY) },
  sched_get_priority_min: { args: ['int'], handler: (call) => bound(call, 1) },
  sched_rr_get_interval: { args: ['pid', 'out'], handler: schedRrGetInterval },
});

type Request = Omit<SchedAttributes, 'ioprio'>;

function schedSetscheduler(call: Call): Outcome {
  const policy = call.int(1);
  return policy < 0 ? 'EINVAL' : setParam(call, 2, policy);
}

/** do_sched_setscheduler. With no policy the task keeps its own. */
function setParam(call: Call, index: number, policy: number | undefined): Outcome {
  const task = call.isNull(index) ? 'EINVAL' : targetOf(call);
  if (isErrno(task)) return task;
  const request = {
    ...task.se.attributes,
    rtPriority: memberOf(call.arg(index), 'sched_priority', 0) >>> 0,
    ...(policy !== undefined && {
      policy: policy & ~SCHED_RESET_ON_FORK,
      resetOnFork: (policy & SCHED_RESET_ON_FORK) !== 0,
    }),
  };
  if (request.policy === SCHED_DEADLINE) return 'EINVAL';
  return check(call.task, task, request) ?? apply(task, request);
}

function schedSetattr(call: Call): Outcome {
  if (call.isNull(1) || call.int(0) < 0 || call.uint(2) !== 0) return 'EINVAL';
  const field = (name: string, index: number): number => memberOf(call.arg(1), name, index);
  const size = field('size', 0) || ATTR_SIZE.first;
  if (size < ATTR_SIZE.first || size > ATTR_SIZE.most) return 'E2BIG';
  const flags = field('sched_flags', 2);
  const policy = field('sched_policy', 1) | 0;
  if ((flags & SCHED_FLAG_UTIL_CLAMP && size < ATTR_SIZE.current) || policy < 0) return 'EINVAL';
  const task = targetOf(call);
  if (isErrno(task)) return task;

  const old = task.se.attributes;
  const resetOnFork = (flags & SCHED_FLAG_RESET_ON_FORK) !== 0;
  const nice = clampNice(field('sched_nice', 3));
  const request = {
    ...old,
    ...(!(flags & SCHED_FLAG_KEEP_POLICY) && { policy, resetOnFork }),
    ...(!(flags & SCHED_FLAG_KEEP_PARAMS) && {
      nice,
      rtPriority: field('sched_priority', 4) >>> 0,
    }),
  };
  const deadline = request.policy === SCHED_DEADLINE;
  if (flags > SCHED_FLAG_ALL || flags < 0 || (deadline && !isValidDeadline(field))) return 'EINVAL';
  const refusal = check(call.task, task, request);
  if (refusal) return refusal;
  if (deadline || flags & SCHED_FLAG_UTIL_CLAMP) return UNMODELLED;
  const kept = { ...old, resetOnFork: request.resetOnFork };
  return apply(task, flags & SCHED_FLAG_KEEP_PARAMS ? kept : request);
}

/** __checkparam_dl */
function isValidDeadline(field: (name: string, index: number) => number): boolean {
  const runtime = field('sched_runtime', 5);
  const deadline = field('sched_deadline', 6);
  const period = field('sched_period', 7) || deadline;
  const inRange = period >= 100_000 && period <= 2 ** 22 * 1000;
  return runtime >= MIN_DEADLINE_RUNTIME_NS && runtime <= deadline && deadline <= period && inRange;
}

/** The checks of __sched_setscheduler. */
function check(caller: Task, task: Task, request: Request): Errno | undefined {
  const { policy, rtPriority } = request;
  if (!POLICIES.includes(policy) || rtPriority > MAX_RT_PRIORITY) return 'EINVAL';
  if (isRealTime(policy) !== rtPriority > 0) return 'EINVAL';
  if (needsPrivilege(caller, task, request) && !capable(caller, 'CAP_SYS_NICE')) return 'EPERM';
  return isSafeToNice(caller, task) ? undefined : 'EPERM';
}

/** user_check_sched_setscheduler */
function needsPrivilege(caller: Task, task: Task, request: Request): boolean {
  const old = task.se.attributes;
  const { policy, nice, rtPriority } = request;
  const limit = task.rlimit(RLIMIT_RTPRIO);
  return (
    (takesNice(policy) && nice < old.nice && !limitAllowsNice(task, nice)) ||
    (isRealTime(policy) && policy !== old.policy && limit === 0) ||
    (rtPriority > old.rtPriority && rtPriority > limit) ||
    policy === SCHED_DEADLINE ||
    (old.policy === SCHED_IDLE && policy !== SCHED_IDLE && !limitAllowsNice(task, old.nice)) ||
    !isSameOwner(caller, task) ||
    (old.resetOnFork && !request.resetOnFork)
  );
}

function apply(task: Task, request: Request): Outcome {
  const nice = takesNice(request.policy) ? request.nice : task.se.nice;
  task.kernel.scheduler.setAttributes(task, { ...request, nice });
  return 0;
}

function takesNice(policy: number): boolean {
  return policy === SCHED_NORMAL || policy === SCHED_BATCH;
}

function schedGetscheduler(call: Call): Outcome {
  const task = targetOf(call);
  if (isErrno(task)) return task;
  const { policy, resetOnFork } = task.se.attributes;
  return policy | (resetOnFork ? SCHED_RESET_ON_FORK : 0);
}

function schedGetparam(call: Call): Outcome {
  const task = call.isNull(1) ? 'EINVAL' : targetOf(call);
  if (isErrno(task)) return task;
  call.output(1, [task.se.attributes.rtPriority]);
  return 0;
}

function schedGetattr(call: Call): Outcome {
  const size = call.uint(2);
  const invalid = call.isNull(1) || size < ATTR_SIZE.first || size > ATTR_SIZE.most || call.uint(3);
  const task = invalid ? 'EINVAL' : targetOf(call);
  if (isErrno(task)) return task;
  const { policy, nice, rtPriority, resetOnFork } = task.se.attributes;
  call.output(1, {
    size: Math.min(size, ATTR_SIZE.current),
    sched_policy: policy,
    sched_flags: resetOnFork ? SCHED_FLAG_RESET_ON_FORK : 0,
    sched_nice: isRealTime(policy) ? 0 : nice,
    sched_priority: rtPriority,
    ...{ sched_runtime: 0, sched_deadline: 0, sched_period: 0 },
  });
  return 0;
}

function bound(call: Call, forRealTime: number): Outcome {
  const policy = call.int(0);
  if (!POLICIES.includes(policy)) return 'EINVAL';
  return isRealTime(policy) ? forRealTime : 0;
}

function schedRrGetInterval(call: Call): Outcome {
  const task = targetOf(call);
  if (isErrno(task)) return task;
  if (call.isNull(1)) return 'EFAULT';
  call.output(1, timespecOf(BigInt(sliceInTicks(task) * TICK_NS)));
  return 0;
}

function sliceInTicks({ se, kernel }: Task): number {
  const { rrTimesliceMs, latencyNs } = kernel.scheduler.tunables;
  const { policy } = se.attributes;
  if (policy === SCHED_FIFO) return 0;
  if (policy === SCHED_RR) return Math.ceil((rrTimesliceMs * NS_PER_MS) / TICK_NS);
  // A task that has never been queued would have a CPU to itself.
  return Math.floor((se.fair.queue?.slice(se.fair) ?? latencyNs) / TICK_NS);
}

function targetOf(call: Call): Task | Errno {
  const pid = call.int(0);
  return pid < 0 ? 'EINVAL' : (findTask(call.task, pid) ?? 'ESRCH');
}
