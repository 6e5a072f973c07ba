/** Process ids, process groups and sessions. */
import { type Pid, findTask, processesIn, samePid } from '../../task/pid-namespace.js';
import type { Task } from '../../task/task.js';
import type { ThreadGroup } from '../../task/thread-group.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const pidRows = defineRows('processes', {
  getpid: { args: [], handler: ({ task }) => task.group.leader.pidIn(task.pidNamespace) },
  gettid: { args: [], handler: ownId },
  getppid: {
    args: [],
    handler: ({ task }) => task.pidNamespace.numberOf(task.group.parent?.leader),
  },
  set_tid_address: {
    args: ['pointer'],
    caveat: 'The address is not cleared or woken when the thread exits.',
    handler: ownId,
  },
  getpgrp: { args: [], handler: ({ task }) => idOf(task, 0, 'processGroup') },
  getpgid: { args: ['pid'], handler: (call) => idOf(call.task, call.int(0), 'processGroup') },
  getsid: { args: ['pid'], handler: (call) => idOf(call.task, call.int(0), 'session') },
  setpgid: { args: ['pid', 'pid'], handler: sysSetpgid },
  setsid: { args: [], handler: sysSetsid },
});

function ownId({ task }: Call): number {
  return task.pidIn(task.pidNamespace);
}

function idOf(task: Task, pid: number, which: 'processGroup' | 'session'): Outcome {
  const target = findTask(task, pid);
  return target ? task.pidNamespace.numberOf(target.group[which]) : 'ESRCH';
}

function sysSetpgid(call: Call): Outcome {
  const { group: caller, pidNamespace } = call.task;
  const pid = call.int(0) || caller.leader.pidIn(pidNamespace);
  const pgid = call.int(1) || pid;
  if (pgid < 0) return 'EINVAL';
  const target = pidNamespace.tasks.get(pid);
  if (!target) return 'ESRCH';
  const { group } = target;
  if (target !== group.leader) return 'EINVAL';
  if (group.parent === caller) {
    if (!samePid(group.session, caller.session)) return 'EPERM';
    if (group.hasExeced) return 'EACCES';
  } else if (group !== caller) {
    return 'ESRCH';
  }
  if (group.leadsSession) return 'EPERM';
  if (pgid === pid) {
    join(group, group.pid);
    return 0;
  }
  const member = processesIn(pidNamespace).find(
    (each) => pidNamespace.numberOf(each.processGroup) === pgid,
  );
  if (!member || !samePid(member.session, caller.session)) return 'EPERM';
  join(group, member.processGroup);
  return 0;
}

function sysSetsid({ task: { group, pidNamespace } }: Call): Outcome {
  const leadsGroup = processesIn(pidNamespace).some((each) =>
    samePid(each.processGroup, group.pid),
  );
  if (group.leadsSession || leadsGroup) return 'EPERM';
  group.startSession();
  return pidNamespace.numberOf(group.session);
}

/** change_pid. It comes after every process there is, and before the next to be born. */
function join(group: ThreadGroup, processGroup: Pid): void {
  if (samePid(group.processGroup, processGroup)) return;
  const tasks = [...group.leader.kernel.init.pidNamespace.tasks.values()];
  group.joinedAt = tasks.reduce((last, task) => Math.max(last, task.group.joinOrder), 0) + 2 ** -20;
  group.processGroup = processGroup;
}
