/** Making a task: Linux's copy_process. */
import {
  CLONE_FILES,
  CLONE_FS,
  CLONE_NEWNS,
  CLONE_NEWPID,
  CLONE_NEWUSER,
  CLONE_PARENT,
  CLONE_SIGHAND,
  CLONE_THREAD,
  CLONE_VM,
  RLIMIT_NPROC,
} from '../../abi/constants/process.js';
import { SIGCHLD } from '../../abi/constants/signal.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { capable, capableQuietly } from '../cred/capable.js';
import { credInNewUserNamespace } from '../cred/enter-user-namespace.js';
import type { Cgroup } from './cgroup.js';
import { createNamespaces, mayCreateNamespaces } from './namespaces.js';
import { attachPids, type PidNamespace } from './pid-namespace.js';
import { Task } from './task.js';

/** The clone flags that make a thread. */
export const THREAD = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;

export interface ForkOptions {
  /** CLONE_* flags, without a signal in the low byte. */
  readonly flags: number;
  /** SIGCHLD unless given. */
  readonly exitSignal?: number;
  /** The parent's unless given. */
  readonly cgroup?: Cgroup;
  /** Where the child gets its pid, as if the parent had called setns first. */
  readonly pidNamespace?: PidNamespace;
}

export function forkTask(parent: Task, options: ForkOptions): Task | Errno {
  const { kernel } = parent;
  const { flags, cgroup = parent.cgroup } = options;
  const invalid = checkFlags(parent, flags);
  if (invalid) return invalid;
  const cred = flags & CLONE_NEWUSER ? credInNewUserNamespace(parent) : parent.cred;
  if (isErrno(cred)) return cred;
  const owner = cred.userNamespace;
  const refusal = checkTaskLimits(parent) ?? mayCreateNamespaces(parent, flags, owner);
  if (refusal) return refusal;

  const fs = flags & CLONE_FS ? parent.fs : parent.fs.copy();
  const made = createNamespaces(parent, flags, { owner, fs, cgroup });
  const pidNamespace = options.pidNamespace ?? made.pidForChildren;
  const time = flags & CLONE_VM ? made.time : made.timeForChildren;
  const namespaces = { ...made, pidForChildren: pidNamespace, time };
  const pids = freePids(pidNamespace, kernel.sysctls.integer('kernel.pid_max'));
  if (isErrno(pids)) return pids;

  const resources = { pidNamespace, cred, fs, files: parent.files, namespaces, cgroup };
  const child = new Task(kernel, resources, parent, (flags & CLONE_THREAD) !== 0);
  const noMemory = kernel.memory.fork(parent, child, (flags & CLONE_VM) !== 0);
  if (noMemory) return noMemory;

  // Nothing can fail from here on, so only now are references taken.
  if (flags & CLONE_FS) fs.share();
  child.files = flags & CLONE_FILES ? parent.files.share() : parent.files.copy();
  if (!(flags & CLONE_VM)) ({ signalStack: child.signalStack, rseq: child.rseq } = parent);
  attachPids(child, pids);
  for (const namespace of pidNamespace.lineage) namespace.lastPid = child.pidIn(namespace);
  joinFamily(parent, child, options);
  parent.nprocExceeded = false;
  kernel.scheduler.fork(parent, child);
  return child;
}

/** Whether the task's real user would be over its RLIMIT_NPROC with `more` tasks. */
export function overProcessLimit(task: Task, more: number): boolean {
  const limit = task.rlimit(RLIMIT_NPROC);
  const { tasks } = task.kernel.init.pidNamespace;
  if (task.cred.uid === 0 || tasks.size + more <= limit) return false;
  return [...tasks.values()].filter(({ cred }) => cred.uid === task.cred.uid).length + more > limit;
}

function checkFlags(parent: Task, flags: number): Errno | undefined {
  const has = (flag: number): boolean => (flags & flag) !== 0;
  const { pidForChildren, time, timeForChildren } = parent.namespaces;
  const invalid =
    (has(CLONE_FS) && has(CLONE_NEWNS | CLONE_NEWUSER)) ||
    (has(CLONE_THREAD) && !has(CLONE_SIGHAND)) ||
    (has(CLONE_SIGHAND) && !has(CLONE_VM)) ||
    (has(CLONE_PARENT) && parent.group.isInit) ||
    (has(CLONE_THREAD) && has(CLONE_NEWUSER | CLONE_NEWPID)) ||
    (has(CLONE_THREAD) && pidForChildren !== parent.pidNamespace) ||
    (has(CLONE_THREAD | CLONE_VM) && time !== timeForChildren);
  return invalid ? 'EINVAL' : undefined;
}

function checkTaskLimits(parent: Task): Errno | undefined {
  const { init, sysctls } = parent.kernel;
  const exempt = (): boolean =>
    capableQuietly(parent, 'CAP_SYS_ADMIN') || capable(parent, 'CAP_SYS_RESOURCE');
  if (overProcessLimit(parent, 1) && !exempt()) return 'EAGAIN';
  return init.pidNamespace.taskCount >= sysctls.integer('kernel.threads-max')
    ? 'EAGAIN'
    : undefined;
}

/** alloc_pid */
function freePids(innermost: PidNamespace, pidMax: number): number[] | Errno {
  const pids = innermost.lineage.map((namespace) => namespace.nextPid(pidMax));
  if (!pids.every((pid) => pid !== undefined)) return 'EAGAIN';
  return innermost.dead ? 'ENOMEM' : pids;
}

function joinFamily(parent: Task, child: Task, { flags, exitSignal = SIGCHLD }: ForkOptions): void {
  const { group } = child;
  group.threads.add(child);
  if (flags & CLONE_THREAD) return;
  if (flags & CLONE_SIGHAND) group.actions = parent.group.actions;
  group.exitSignal = flags & CLONE_PARENT ? parent.group.exitSignal : exitSignal;
  group.setParent(flags & CLONE_PARENT ? parent.group.parent : parent.group);
}
