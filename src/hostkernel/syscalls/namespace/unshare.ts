/** Leaving shared resources for new ones. */
import {
  CLONE_FILES,
  CLONE_FS,
  CLONE_NEWNS,
  CLONE_NEWUSER,
  CLONE_SIGHAND,
  CLONE_SYSVSEM,
  CLONE_THREAD,
  CLONE_VM,
} from '../../../abi/constants/process.js';
import { isErrno } from '../../../abi/errno.js';
import { commitCreds } from '../../cred/commit.js';
import { credInNewUserNamespace } from '../../cred/enter-user-namespace.js';
import { unshareFiles } from '../../fs/fd-table.js';
import { createNamespaces, mayCreateNamespaces, NEW_NAMESPACES } from '../../task/namespaces.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const unshareRows = defineRows('namespaces', {
  unshare: { args: ['flags'], capabilities: ['CAP_SYS_ADMIN'], handler: sysUnshare },
});

/** Only a process of one thread can ask for these. */
const SINGLE_THREADED = CLONE_NEWUSER | CLONE_THREAD | CLONE_SIGHAND | CLONE_VM;
const VALID = SINGLE_THREADED | NEW_NAMESPACES | CLONE_FS | CLONE_FILES | CLONE_SYSVSEM;

function sysUnshare(call: Call): Outcome {
  const { task } = call;
  const flags = call.int(0);
  if (call.ulong(0) & ~BigInt(VALID)) return 'EINVAL';
  const threaded = task.group.threads.size > 1 || task !== task.group.leader;
  if (flags & SINGLE_THREADED && threaded) return 'EINVAL';
  if (flags & CLONE_VM && (task.mm?.users.size ?? 1) > 1) return 'EINVAL';
  const cred = flags & CLONE_NEWUSER ? credInNewUserNamespace(task) : task.cred;
  if (isErrno(cred)) return cred;
  const owner = cred.userNamespace;
  const refusal = mayCreateNamespaces(task, flags, owner);
  if (refusal) return refusal;

  if (flags & (CLONE_FS | CLONE_NEWNS | CLONE_NEWUSER) && task.fs.users > 1) {
    task.fs.release();
    task.fs = task.fs.copy();
  }
  if (flags & CLONE_FILES) unshareFiles(task);
  task.namespaces = createNamespaces(task, flags, { owner, fs: task.fs, cgroup: task.cgroup });
  commitCreds(task, cred);
  return 0;
}
