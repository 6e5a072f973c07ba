/** Nice values and I/O priorities. */
import { PRIO_PROCESS, PRIO_USER } from '../../../abi/constants/process.js';
import {
  IOPRIO_CLASS_BE,
  IOPRIO_CLASS_IDLE,
  IOPRIO_CLASS_MASK,
  IOPRIO_CLASS_NONE,
  IOPRIO_CLASS_RT,
  IOPRIO_CLASS_SHIFT,
  IOPRIO_WHO_PROCESS,
  SCHED_IDLE,
} from '../../../abi/constants/sched.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable, capableQuietly } from '../../cred/capable.js';
import type { Call, Outcome } from '../../syscalls/call.js';
import { defineRows } from '../../syscalls/row.js';
import type { Task } from '../../task/task.js';
import { clampNice, isRealTime } from '../sched-entity.js';
import { findTasks, isSafeToNice, limitAllowsNice, mayManage } from './targets.js';

const IOPRIO_LEVEL_MASK = (1 << IOPRIO_CLASS_SHIFT) - 1;
const IOPRIO_NR_LEVELS = 8;

export const priorityRows = defineRows('scheduling', {
  getpriority: { args: ['int', 'pid'], handler: getpriority },
  setpriority: { args: ['int', 'pid', 'int'], handler: setpriority },
  ioprio_get: { args: ['int', 'pid'], handler: ioprioGet },
  ioprio_set: {
    args: ['int', 'pid', 'int'],
    caveat: 'The priority is kept and has no effect, since I/O takes no time.',
    handler: ioprioSet,
  },
});

/** The syscall gives 20 - nice, so that it is never negative. */
function getpriority(call: Call): Outcome {
  const tasks = targetsOf(call, PRIO_PROCESS);
  return isErrno(tasks) ? tasks : tasks.reduce((best, { se }) => Math.max(best, 20 - se.nice), 0);
}

/** It goes on past a task that it may not change, and reports the last refusal. */
function setpriority(call: Call): Outcome {
  const tasks = targetsOf(call, PRIO_PROCESS);
  if (isErrno(tasks)) return tasks;
  let refusal: Errno | undefined;
  for (const task of tasks) {
    refusal = setOnePrio(call.task, task, clampNice(call.int(2))) ?? refusal;
  }
  return refusal ?? 0;
}

function setOnePrio(caller: Task, task: Task, nice: number): Errno | undefined {
  if (!mayManage(caller, task)) return 'EPERM';
  const raises = nice < task.se.nice && !limitAllowsNice(task, nice);
  if (raises && !capable(caller, 'CAP_SYS_NICE')) return 'EACCES';
  if (!isSafeToNice(caller, task)) return 'EPERM';
  if (nice !== task.se.nice) task.kernel.scheduler.setAttributes(task, { nice });
  return undefined;
}

function ioprioGet(call: Call): Outcome {
  const tasks = targetsOf(call, IOPRIO_WHO_PROCESS);
  if (isErrno(tasks)) return tasks;
  const asSet = call.int(0) === IOPRIO_WHO_PROCESS;
  const priorities = tasks.map((task) => (asSet ? task.se.attributes.ioprio : ioprioOf(task)));
  return priorities.reduce((best, each) => Math.min(best, each));
}

function ioprioSet(call: Call): Outcome {
  const { task: caller, kernel } = call;
  const ioprio = call.int(2);
  const tasks = checkIoprio(caller, ioprio) ?? targetsOf(call, IOPRIO_WHO_PROCESS);
  if (isErrno(tasks)) return tasks;
  for (const task of tasks) {
    const owned = task.cred.uid === caller.cred.euid || task.cred.uid === caller.cred.uid;
    if (!(owned || capable(caller, 'CAP_SYS_NICE')) || !isSafeToNice(caller, task)) return 'EPERM';
    kernel.scheduler.setAttributes(task, { ioprio: ioprio & 0xffff });
  }
  return 0;
}

/** ioprio_check_cap */
function checkIoprio(task: Task, ioprio: number): Errno | undefined {
  const kind = (ioprio >> IOPRIO_CLASS_SHIFT) & IOPRIO_CLASS_MASK;
  const level = ioprio & IOPRIO_LEVEL_MASK;
  if (kind === IOPRIO_CLASS_IDLE) return undefined;
  if (kind === IOPRIO_CLASS_NONE) return level === 0 ? undefined : 'EINVAL';
  if (kind === IOPRIO_CLASS_RT) {
    if (!capableQuietly(task, 'CAP_SYS_ADMIN') && !capable(task, 'CAP_SYS_NICE')) return 'EPERM';
  } else if (kind !== IOPRIO_CLASS_BE) return 'EINVAL';
  return level < IOPRIO_NR_LEVELS ? undefined : 'EINVAL';
}

/** __get_task_ioprio: one that was never set follows from the CPU policy and nice value. */
function ioprioOf({ se }: Task): number {
  const { ioprio, policy, nice } = se.attributes;
  if (ioprio >> IOPRIO_CLASS_SHIFT !== IOPRIO_CLASS_NONE) return ioprio;
  const fair = policy === SCHED_IDLE ? IOPRIO_CLASS_IDLE : IOPRIO_CLASS_BE;
  const kind = isRealTime(policy) ? IOPRIO_CLASS_RT : fair;
  return (kind << IOPRIO_CLASS_SHIFT) | Math.floor((nice + 20) / 5);
}

/** Both families number process, process group and user in that order, from `first`. */
function targetsOf(call: Call, first: number): Task[] | Errno {
  const which = call.int(0) - first;
  if (which < PRIO_PROCESS || which > PRIO_USER) return 'EINVAL';
  const tasks = findTasks(call.task, which, call.int(1));
  return tasks.length > 0 ? tasks : 'ESRCH';
}
