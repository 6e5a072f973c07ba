/** The credentials of a task that makes a user namespace, or joins one. */
import { CAP_FULL_SET, capRaised } from '../../abi/capabilities.js';
import type { Errno } from '../../abi/errno.js';
import { samePath } from '../fs/mount.js';
import type { Task } from '../task/task.js';
import { capable } from './capable.js';
import type { Cred } from './cred.js';
import { UserNamespace } from './user-namespace.js';

const MAX_LEVEL = 32;

/** create_user_ns */
export function credInNewUserNamespace(task: Task): Cred | Errno {
  const { kernel, cred } = task;
  const parent = cred.userNamespace;
  // Debian's switch, which it checks before all else.
  const open = kernel.sysctls.integer('kernel.unprivileged_userns_clone') !== 0;
  if (!open && !capable(task, 'CAP_SYS_ADMIN')) return 'EPERM';
  if (parent.level > MAX_LEVEL || kernel.sysctls.integer('user.max_user_namespaces') === 0) {
    return 'ENOSPC';
  }
  // With every capability, a chrooted task could walk out of its root.
  if (!samePath(task.fs.root, task.namespaces.mnt.top())) return 'EPERM';
  if (parent.uids.fromKernel(cred.euid) === undefined) return 'EPERM';
  if (parent.gids.fromKernel(cred.egid) === undefined) return 'EPERM';
  const made = new UserNamespace(++kernel.counters.namespace, parent, cred.euid);
  made.parentCouldSetfcap = capRaised(cred.effective, 'CAP_SETFCAP');
  return credIn(made, cred);
}

/** set_cred_user_ns */
export function credIn(userNamespace: UserNamespace, cred: Cred): Cred {
  const all = { permitted: CAP_FULL_SET, effective: CAP_FULL_SET, bounding: CAP_FULL_SET };
  return { ...cred, ...all, inheritable: 0n, ambient: 0n, securebits: 0, userNamespace };
}
