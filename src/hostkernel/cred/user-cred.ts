/** Credentials that a task is given from outside, and does not get by a syscall. */
import type { CapSet } from '../../abi/capabilities.js';
import type { Task } from '../task/task.js';
import type { Cred } from './cred.js';
import { credAfterExec } from './exec-cred.js';

/** The user and capabilities of an OCI process. A set that is absent is empty. */
export interface UserSpec {
  readonly uid: number;
  readonly gid: number;
  readonly groups?: readonly number[];
  readonly bounding?: CapSet;
  readonly permitted?: CapSet;
  readonly effective?: CapSet;
  readonly inheritable?: CapSet;
  readonly ambient?: CapSet;
}

/** What runc leaves `task` with once it has executed a plain program. Set `noNewPrivs` first. */
export function userCred(task: Task, user: UserSpec): Cred {
  return credAfterExec(credBeforeExec(task, user), {}, task.noNewPrivs);
}

/** What runc has set up by the time that it calls execve. */
export function credBeforeExec({ cred: { userNamespace } }: Task, user: UserSpec): Cred {
  const { bounding = 0n, permitted = 0n, effective = 0n, inheritable = 0n, ambient = 0n } = user;
  const kernelGid = (id: number): number => userNamespace.gids.toKernel(id) ?? id;
  const uid = userNamespace.uids.toKernel(user.uid) ?? user.uid;
  const gid = kernelGid(user.gid);
  return {
    ...{ uid, euid: uid, suid: uid, fsuid: uid, gid, egid: gid, sgid: gid, fsgid: gid },
    groups: (user.groups ?? []).map(kernelGid).sort((a, b) => a - b),
    ...{ bounding, permitted, effective, inheritable, ambient: ambient & permitted & inheritable },
    ...{ securebits: 0, userNamespace },
  };
}

/** Overwrites the task's credentials with those of the host's init, as a kernel bug would. */
export function escalate(task: Task): void {
  task.cred = task.kernel.init.cred;
}
