/** The end of a task: exit, the zombie that it leaves, and its release. */
import { SA_NOCLDWAIT, SIG_IGN, SIGCHLD, SIGKILL } from '../../abi/constants/signal.js';
import { abandonSyscall } from '../syscalls/settle.js';
import { setAlarm } from './alarm.js';
import { checkForRelease } from './cgroup-release.js';
import { detachPids, type PidNamespace } from './pid-namespace.js';
import { signalProcess } from './signal.js';
import type { Task } from './task.js';
import type { ExitStatus, ThreadGroup } from './thread-group.js';

/** do_exit: ends one thread. If it is the last, the process ends with `status`. */
export function exitTask(task: Task, status: ExitStatus): void {
  if (task.exited) return;
  const { kernel, group } = task;
  task.exited = true;
  group.threads.delete(task);
  const last = group.threads.size === 0;
  if (last) group.exitStatus ??= status;
  abandonSyscall(task);
  kernel.memory.exit(task);
  kernel.scheduler.exit(task);
  task.files.release();
  task.fs.release();
  if (task !== group.leader) detachPids(task);
  checkForRelease(task, task.cgroup);
  kernel.pollers.recheck();
  if (!last) return;
  if (group.alarm) setAlarm(group, undefined);
  if (group.isInit) zapPidNamespace(task.pidNamespace);
  reparentChildren(group);
  notifyParent(group);
}

/** do_group_exit: ends every thread of the task's process. */
export function exitGroup({ group }: Task, status: ExitStatus): void {
  group.exitStatus ??= status;
  for (const thread of group.threads) exitTask(thread, status);
}

/** Ends a process as a signal would that nothing can catch, block or ignore. */
export function killProcess(task: Task, signal = SIGKILL): void {
  exitGroup(task, { signal });
}

/** Reaps a process that has ended. A namespace's init takes the zombies left in it along. */
export function releaseTask({ group, pidNamespace }: Task): void {
  if (group.threads.size > 0) throw new Error('released a process that is still running');
  for (const each of group.isInit ? [...pidNamespace.tasks.values()] : [group.leader]) {
    each.group.setParent(undefined);
    detachPids(each);
  }
}

/** zap_pid_ns_processes */
function zapPidNamespace(namespace: PidNamespace): void {
  namespace.dead = true;
  for (const task of [...namespace.tasks.values()]) killProcess(task);
}

/** forget_original_parent */
function reparentChildren(group: ThreadGroup): void {
  if (group.children.size === 0) return;
  const reaper = findReaper(group);
  for (const child of [...group.children]) {
    child.setParent(reaper);
    child.exitSignal = SIGCHLD;
    // The host's init runs no script, and is taken to reap what it adopts.
    child.autoReap = !reaper || reaper === group.leader.kernel.init.group;
    if (child.threads.size === 0) notifyParent(child);
    for (const { parentDeathSignal } of [...child.threads]) {
      if (parentDeathSignal) signalProcess(child, parentDeathSignal, group.leader);
    }
  }
}

/** find_new_reaper. There is none in a namespace that is dying. */
function findReaper(group: ThreadGroup): ThreadGroup | undefined {
  const { pidNamespace } = group.leader;
  if (pidNamespace.dead) return undefined;
  for (let up = group.parent; up?.leader.pidNamespace === pidNamespace; up = up.parent) {
    if (up.subreaper && up.threads.size > 0) return up;
  }
  return pidNamespace.tasks.get(1)?.group;
}

/** do_notify_parent */
function notifyParent(group: ThreadGroup): void {
  const { parent, exitSignal, leader } = group;
  const action = exitSignal === SIGCHLD ? parent?.actions.get(SIGCHLD) : undefined;
  const unwanted = action && (action.handler === BigInt(SIG_IGN) || action.flags & SA_NOCLDWAIT);
  if (group.autoReap || unwanted) releaseTask(leader);
  // A wait that can now return does so, and is not interrupted by the signal.
  parent?.childEvents.wakeAll();
  if (parent && exitSignal) signalProcess(parent, exitSignal, leader);
}
