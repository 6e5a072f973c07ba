import type { MountNamespace } from '../fs/mount.js';
import type { Cgroup } from './cgroup.js';
import type { PidNamespace } from './pid-namespace.js';

/** A task's namespaces, apart from those of its pid and its credentials: Linux's nsproxy. */
export interface Namespaces {
  readonly mnt: MountNamespace;
  readonly pidForChildren: PidNamespace;
  readonly cgroup: { readonly root: Cgroup };
}
