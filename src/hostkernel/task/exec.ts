/** Replacing a process's program. The task goes on, with what the new program would start with. */
import { Access } from '../../abi/access.js';
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { PER_CLEAR_ON_SETID, READ_IMPLIES_EXEC } from '../../abi/constants/process.js';
import { SIGCHLD } from '../../abi/constants/signal.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { commitCreds } from '../cred/commit.js';
import { credAfterExec, lacksFileCapabilities } from '../cred/exec-cred.js';
import { programPrivilege } from '../cred/program-privilege.js';
import { unshareFiles } from '../fs/fd-table.js';
import type { Path } from '../fs/mount.js';
import { lookupExecutable } from '../fs/open.js';
import { checkModeBits, MAY_READ, securityPath } from '../fs/permission.js';
import type { LookupOptions, PathArg } from '../fs/walk.js';
import { resolveProgram } from './binfmt.js';
import { exitTask } from './exit.js';
import { attachPids, detachPids } from './pid-namespace.js';
import { resetHandlers } from './signal.js';
import { setComm, type Task } from './task.js';

/** bprm_execve. A runtime calls it too, with the credentials of `credBeforeExec`. */
export function execProgram(task: Task, arg: PathArg, options?: LookupOptions): Errno | undefined {
  const named = lookupExecutable(task, arg, options);
  if (isErrno(named)) return named;
  const byDescriptor = arg.dirfd !== AT_FDCWD && !arg.name?.startsWith('/');
  const reopenable = !(byDescriptor && task.files.descriptors.get(arg.dirfd)?.closeOnExec);
  const program = securityPath(task, named, Access.EXEC) ?? resolveProgram(task, named, reopenable);
  if (isErrno(program)) return program;
  const privilege = programPrivilege(task, program);
  if (lacksFileCapabilities(task.cred, privilege)) return 'EPERM';

  const old = task.cred;
  const cred = credAfterExec(old, privilege, task.noNewPrivs);
  const privileged =
    cred.euid !== old.euid || cred.egid !== old.egid || cred.permitted & ~old.permitted;
  task.personality &= ~(privileged ? PER_CLEAR_ON_SETID : READ_IMPLIES_EXEC);
  beginNewExec(task, program);
  setComm(task, arg.name?.split('/').pop() || named.dentry.name);
  commitCreds(task, cred);
  return undefined;
}

/** begin_new_exec: the point of no return. */
function beginNewExec(task: Task, program: Path): void {
  const { group, cred } = task;
  becomeOnlyThread(task);
  task.kernel.memory.exec(task);
  unshareFiles(task);
  task.files.closeOnExec();
  resetHandlers(group);
  task.signalStack = task.rseq = undefined;
  group.exe = program;
  program.dentry.inode.executed = true;
  group.hasExeced = true;
  group.exitSignal = SIGCHLD;
  // would_dump: what the user may not read, it may not find in a core dump either.
  const readable = checkModeBits(task, program.dentry.inode, MAY_READ) === undefined;
  group.dumpable = readable && cred.euid === cred.uid && cred.egid === cred.gid;
}

/** de_thread: the other threads end, and the caller takes over the process's id. */
function becomeOnlyThread(task: Task): void {
  const { group } = task;
  for (const thread of group.threads) if (thread !== task) exitTask(thread, { code: 0 });
  if (task === group.leader) return;
  detachPids(task);
  attachPids(task, group.leader.pids);
  group.leader = task;
}
