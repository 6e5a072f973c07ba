import { nsCapable } from '../cred/capable.js';
import { hasOnlyIds } from '../cred/cred.js';
import type { Task } from './task.js';

/**
 * ptrace_may_access: whether `task` may look into `target`. Files in /proc go by the caller's
 * filesystem ids and effective capabilities, and syscalls by its real ids and permitted ones.
 */
export function mayPtrace(task: Task, target: Task, by: 'fs' | 'real' = 'fs'): boolean {
  if (task.group === target.group) return true;
  const { cred } = task;
  const theirs = target.cred;
  const [uid, gid] = by === 'fs' ? [cred.fsuid, cred.fsgid] : [cred.uid, cred.gid];
  const held = by === 'fs' ? cred.effective : cred.permitted;
  const noStronger =
    cred.userNamespace === theirs.userNamespace && (theirs.permitted & ~held) === 0n;
  return (
    (hasOnlyIds(theirs, uid, gid) && noStronger && (target.group.dumpable || target.exited)) ||
    nsCapable(task, theirs.userNamespace, 'CAP_SYS_PTRACE')
  );
}
