/** Which tasks a scheduling call is about, and whether its caller may change them. */
import { PRIO_PGRP, PRIO_PROCESS, RLIMIT_NICE } from '../../../abi/constants/process.js';
import { nsCapable } from '../../cred/capable.js';
import { findTask, samePid } from '../../task/pid-namespace.js';
import type { Task } from '../../task/task.js';

/** The tasks that PRIO_PROCESS, PRIO_PGRP or PRIO_USER names. */
export function findTasks(caller: Task, which: number, who: number): Task[] {
  const { pidNamespace, cred, group } = caller;
  if (which === PRIO_PROCESS) return [findTask(caller, who) ?? []].flat();
  const visible = [...pidNamespace.tasks.values()];
  if (which === PRIO_PGRP) {
    // Linux goes from the last to join to the first, and reports the last refusal that it meets.
    visible.sort((a, b) => b.group.joinOrder - a.group.joinOrder);
    return visible.filter(({ group: { processGroup } }) =>
      who === 0
        ? samePid(processGroup, group.processGroup)
        : pidNamespace.numberOf(processGroup) === who,
    );
  }
  const uid = who === 0 ? cred.uid : cred.userNamespace.uids.toKernel(who >>> 0);
  return visible.filter((task) => task.cred.uid === uid);
}

/** check_same_owner */
export function isSameOwner({ cred }: Task, target: Task): boolean {
  return cred.euid === target.cred.euid || cred.euid === target.cred.uid;
}

export function mayManage(caller: Task, target: Task): boolean {
  return isSameOwner(caller, target) || hasNiceOver(caller, target);
}

/** cap_safe_nice: a task with capabilities that the caller lacks is out of its reach. */
export function isSafeToNice(caller: Task, target: Task): boolean {
  return (target.cred.permitted & ~caller.cred.permitted) === 0n || hasNiceOver(caller, target);
}

/** is_nice_reduction: whether RLIMIT_NICE lets a task have this nice value. */
export function limitAllowsNice(task: Task, nice: number): boolean {
  return 20 - nice <= task.rlimit(RLIMIT_NICE);
}

function hasNiceOver(caller: Task, target: Task): boolean {
  return nsCapable(caller, target.cred.userNamespace, 'CAP_SYS_NICE');
}
