/** A task's namespaces, and the making of new ones by clone and unshare. */
import {
  CLONE_NEWCGROUP,
  CLONE_NEWIPC,
  CLONE_NEWNET,
  CLONE_NEWNS,
  CLONE_NEWPID,
  CLONE_NEWTIME,
  CLONE_NEWUTS,
} from '../../abi/constants/process.js';
import type { Errno } from '../../abi/errno.js';
import { nsCapable } from '../cred/capable.js';
import type { UserNamespace } from '../cred/user-namespace.js';
import type { FsContext } from '../fs/fs-context.js';
import { copyMountNamespace } from '../fs/mount-tree.js';
import type { MountNamespace } from '../fs/mount.js';
import { NetNamespace } from '../net/net-namespace.js';
import type { Cgroup } from './cgroup.js';
import { PidNamespace } from './pid-namespace.js';
import type { Task } from './task.js';

/** All but those of its pid and its credentials: Linux's nsproxy. Never changed in place. */
export interface Namespaces {
  readonly mnt: MountNamespace;
  readonly pidForChildren: PidNamespace;
  readonly cgroup: Namespace & { readonly root: Cgroup };
  readonly uts: Namespace & { hostname: string; domainname: string };
  /** `settings` holds the sysctls that have been set in it. */
  readonly ipc: Namespace & { readonly settings: Map<string, string> };
  readonly net: NetNamespace;
  readonly time: Namespace;
  readonly timeForChildren: Namespace;
}

export interface Namespace {
  readonly id: number;
  /** Privilege over the namespace is privilege in this one. */
  readonly userNamespace: UserNamespace;
}

/** The CLONE_NEW* flags, other than CLONE_NEWUSER. */
export const NEW_NAMESPACES =
  CLONE_NEWNS |
  CLONE_NEWUTS |
  CLONE_NEWIPC |
  CLONE_NEWPID |
  CLONE_NEWNET |
  CLONE_NEWCGROUP |
  CLONE_NEWTIME;

const MAX_PID_NS_LEVEL = 32;

/** Whether `task` may make the namespaces in `flags`, to be owned by `owner`. */
export function mayCreateNamespaces(
  task: Task,
  flags: number,
  owner: UserNamespace,
): Errno | undefined {
  if (!(flags & NEW_NAMESPACES)) return undefined;
  if (!nsCapable(task, owner, 'CAP_SYS_ADMIN')) return 'EPERM';
  if (!(flags & CLONE_NEWPID)) return undefined;
  if (task.namespaces.pidForChildren !== task.pidNamespace) return 'EINVAL';
  return task.pidNamespace.level >= MAX_PID_NS_LEVEL ? 'ENOSPC' : undefined;
}

/** create_new_namespaces. A new mount namespace takes `fs` with it. */
export function createNamespaces(
  { kernel, namespaces: old }: Task,
  flags: number,
  { owner, fs, cgroup }: { owner: UserNamespace; fs: FsContext; cgroup: Cgroup },
): Namespaces {
  if (!(flags & NEW_NAMESPACES)) return old;
  const id = (): number => ++kernel.counters.namespace;
  const fresh = (): Namespace => ({ id: id(), userNamespace: owner });
  const pid = old.pidForChildren;
  return {
    mnt: flags & CLONE_NEWNS ? copyMountNamespace(old.mnt, owner, fs) : old.mnt,
    uts: flags & CLONE_NEWUTS ? { ...old.uts, ...fresh() } : old.uts,
    ipc: flags & CLONE_NEWIPC ? { ...fresh(), settings: new Map() } : old.ipc,
    pidForChildren: flags & CLONE_NEWPID ? new PidNamespace(id(), pid, owner) : pid,
    cgroup: flags & CLONE_NEWCGROUP ? { ...fresh(), root: cgroup } : old.cgroup,
    net: flags & CLONE_NEWNET ? new NetNamespace(id(), owner) : old.net,
    time: old.time,
    timeForChildren: flags & CLONE_NEWTIME ? fresh() : old.timeForChildren,
  };
}

export function setHostname(task: Task, hostname: string): void {
  task.namespaces.uts.hostname = hostname;
}
