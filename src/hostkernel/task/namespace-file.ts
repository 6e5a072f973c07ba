/** The files that /proc/PID/ns leads to, and that setns takes: Linux's nsfs. */
import { S_IFREG } from '../../abi/constants/fs.js';
import {
  CLONE_NEWCGROUP,
  CLONE_NEWIPC,
  CLONE_NEWNET,
  CLONE_NEWNS,
  CLONE_NEWPID,
  CLONE_NEWTIME,
  CLONE_NEWUSER,
  CLONE_NEWUTS,
} from '../../abi/constants/process.js';
import type { UserNamespace } from '../cred/user-namespace.js';
import type { Path } from '../fs/mount.js';
import { anonymousPath, type FileOps } from '../fs/open-file.js';
import type { PseudoFile } from '../fs/pseudo/node.js';
import type { Kernel } from '../kernel.js';
import type { Namespaces } from './namespaces.js';
import type { PidNamespace } from './pid-namespace.js';
import type { Task } from './task.js';

/** Each kind's flag, in the order in which setns joins them. */
export const NAMESPACE_FLAGS = {
  user: CLONE_NEWUSER,
  mnt: CLONE_NEWNS,
  uts: CLONE_NEWUTS,
  ipc: CLONE_NEWIPC,
  pid: CLONE_NEWPID,
  cgroup: CLONE_NEWCGROUP,
  net: CLONE_NEWNET,
  time: CLONE_NEWTIME,
} as const;

export type NamespaceKind = keyof typeof NAMESPACE_FLAGS;

export const NAMESPACE_KINDS = Object.keys(NAMESPACE_FLAGS) as readonly NamespaceKind[];

/** Namespaces by kind. */
export type NamespaceSet = Omit<Namespaces, 'pidForChildren' | 'timeForChildren'> & {
  readonly user: UserNamespace;
  readonly pid: PidNamespace;
};

export function namespacesOf({ namespaces, cred, pidNamespace }: Task): NamespaceSet {
  return { ...namespaces, user: cred.userNamespace, pid: pidNamespace };
}

export class NamespaceFile implements PseudoFile {
  readonly mode = 0o444;
  readonly immutable = true;

  /** `holds` has just the one namespace of `kind`. */
  constructor(
    readonly kind: NamespaceKind,
    readonly holds: Partial<NamespaceSet>,
  ) {}

  open(): FileOps {
    return {};
  }
}

/** Kept so that the links to one namespace lead to one inode, by which programs compare them. */
export const namespacePaths = new WeakMap<object, Path>();

export function namespacePath(kernel: Kernel, kind: NamespaceKind, set: NamespaceSet): Path {
  const namespace = set[kind];
  let path = namespacePaths.get(namespace);
  if (!path) {
    path = anonymousPath(kernel.init, kind, S_IFREG | 0o444);
    path.dentry.inode.pseudo = { node: new NamespaceFile(kind, { [kind]: namespace }), scope: {} };
    namespacePaths.set(namespace, path);
  }
  return path;
}
