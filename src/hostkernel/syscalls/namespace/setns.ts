/** Joining namespaces, through a /proc/PID/ns file or a pidfd. */
import { CLONE_NEWUSER } from '../../../abi/constants/process.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import { commitCreds } from '../../cred/commit.js';
import { credIn } from '../../cred/enter-user-namespace.js';
import type { UserNamespace } from '../../cred/user-namespace.js';
import type { OpenFile } from '../../fs/open-file.js';
import { mayPtrace } from '../../task/may-ptrace.js';
import {
  NAMESPACE_FLAGS,
  NAMESPACE_KINDS,
  NamespaceFile,
  namespacesOf,
  type NamespaceSet,
} from '../../task/namespace-file.js';
import { NEW_NAMESPACES } from '../../task/namespaces.js';
import { pidfdProcess } from '../../task/pidfd.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const setnsRows = defineRows('namespaces', {
  setns: {
    args: ['fd', 'flags'],
    capabilities: ['CAP_SYS_ADMIN', 'CAP_SYS_CHROOT'],
    handler: sysSetns,
  },
});

type Wanted = Partial<NamespaceSet>;

function sysSetns(call: Call): Outcome {
  const { task } = call;
  const file = task.files.get(call.int(0));
  const wanted = file ? wantedBy(task, file, call.int(1)) : 'EBADF';
  if (isErrno(wanted)) return wanted;
  return mayJoinUser(task, wanted.user) ?? mayJoinOthers(task, wanted) ?? join(task, wanted);
}

function wantedBy(task: Task, file: OpenFile, flags: number): Wanted | Errno {
  const node = file.inode.pseudo?.node;
  if (node instanceof NamespaceFile) {
    return flags && flags !== NAMESPACE_FLAGS[node.kind] ? 'EINVAL' : node.holds;
  }
  const leader = pidfdProcess(file)?.leader;
  if (!leader || !flags || flags & ~(NEW_NAMESPACES | CLONE_NEWUSER)) return 'EINVAL';
  if (leader.exited) return 'ESRCH';
  if (!mayPtrace(task, leader, 'real')) return 'EPERM';
  const theirs = namespacesOf(leader);
  const kinds = NAMESPACE_KINDS.filter((kind) => flags & NAMESPACE_FLAGS[kind]);
  return Object.fromEntries(kinds.map((kind) => [kind, theirs[kind]]));
}

/** userns_install */
function mayJoinUser(task: Task, user: UserNamespace | undefined): Errno | undefined {
  if (!user) return undefined;
  const shares = task.group.threads.size > 1 || task.fs.users > 1;
  if (user === task.cred.userNamespace || shares) return 'EINVAL';
  return nsCapable(task, user, 'CAP_SYS_ADMIN') ? undefined : 'EPERM';
}

/** It takes privilege both over each namespace and where the task will then be. */
function mayJoinOthers(task: Task, wanted: Wanted): Errno | undefined {
  const own = wanted.user ?? task.cred.userNamespace;
  for (const kind of NAMESPACE_KINDS) {
    const owner = kind === 'user' ? undefined : wanted[kind]?.userNamespace;
    if (!owner) continue;
    if (kind === 'time' && task.group.threads.size > 1) return 'EUSERS';
    const allowed =
      nsCapable(task, owner, 'CAP_SYS_ADMIN') &&
      (kind !== 'mnt' || nsCapable(task, own, 'CAP_SYS_CHROOT')) &&
      nsCapable(task, own, 'CAP_SYS_ADMIN');
    if (!allowed) return 'EPERM';
    if (kind === 'mnt' && task.fs.users > 1) return 'EINVAL';
    // A task can move its children down the tree of pid namespaces, and never up or across.
    if (kind === 'pid' && !task.pidNamespace.contains(wanted.pid)) return 'EINVAL';
  }
  return undefined;
}

/** commit_nsset */
function join(task: Task, { user, pid, ...others }: Wanted): 0 {
  const old = task.namespaces;
  if (user) commitCreds(task, credIn(user, task.cred));
  task.namespaces = {
    ...old,
    ...others,
    pidForChildren: pid ?? old.pidForChildren,
    timeForChildren: others.time ?? old.timeForChildren,
  };
  if (others.mnt) {
    task.fs.root = task.fs.cwd = others.mnt.top();
    task.kernel.text.attach_mnt(task, task.fs.root);
  }
  return 0;
}
