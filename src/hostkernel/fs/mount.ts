/** Mounts, mount namespaces, and the places that a path can lead to. */
import {
  MS_NOATIME,
  MS_NODEV,
  MS_NODIRATIME,
  MS_NOEXEC,
  MS_NOSUID,
  MS_RDONLY,
  MS_STRICTATIME,
} from '../../abi/constants/mount.js';
import type { UserNamespace } from '../cred/user-namespace.js';
import type { Dentry } from './dentry.js';
import type { Superblock } from './superblock.js';

/** A file as reached through one mount: Linux's struct path. */
export interface Path {
  readonly mount: Mount;
  readonly dentry: Dentry;
}

/** A mount with neither MS_NOATIME nor MS_STRICTATIME is `relatime`. */
export const ATIME_FLAGS = MS_NOATIME | MS_NODIRATIME | MS_STRICTATIME;
export const PER_MOUNT_FLAGS = MS_RDONLY | MS_NOSUID | MS_NODEV | MS_NOEXEC | ATIME_FLAGS;

export class Mount {
  readonly id: number;
  /** The mounts made on this one, by the dentry that each covers. */
  readonly children = new Map<Dentry, Mount>();
  /** Where it is mounted. None for a namespace's root and for a detached mount. */
  mountpoint: Path | undefined;
  namespace: MountNamespace | undefined;
  /** Inherited from a more privileged user namespace: it may not be taken off what it covers. */
  locked = false;
  /** The flags that a remount may not clear, for the same reason. */
  lockedFlags = 0;
  /** A bind mount of something that its namespace also has under another name. */
  alias = false;
  /** Recorded for the checks that depend on it. Mount events do not propagate. */
  propagation: 'private' | 'shared' | 'unbindable' = 'private';

  constructor(
    readonly root: Dentry,
    /** Some of {@link PER_MOUNT_FLAGS}. */
    public flags: number,
    readonly source: string,
  ) {
    this.id = ++this.sb.kernel.counters.mount;
  }

  get sb(): Superblock {
    return this.root.inode.sb;
  }

  get rootPath(): Path {
    return { mount: this, dentry: this.root };
  }

  /** This mount and all those beneath it, parents first. */
  *tree(): Generator<Mount> {
    const pending: Mount[] = [this];
    for (const mount of pending) {
      yield mount;
      for (const child of mount.children.values()) pending.push(child);
    }
  }
}

export class MountNamespace {
  readonly id: number;

  constructor(
    public root: Mount,
    readonly userNamespace: UserNamespace,
  ) {
    this.id = ++root.sb.kernel.counters.namespace;
    for (const mount of root.tree()) mount.namespace = this;
  }

  /** What `/` is to a task that enters this namespace. */
  top(): Path {
    return followMounts(this.root.rootPath);
  }
}

/** Steps onto whatever is mounted at `path`. */
export function followMounts(path: Path): Path {
  let top = path;
  for (let over; (over = top.mount.children.get(top.dentry));) top = over.rootPath;
  return top;
}

export function samePath(a: Path, b: Path): boolean {
  return a.mount === b.mount && a.dentry === b.dentry;
}

export function isReadOnly(mount: Mount): boolean {
  return (mount.flags & MS_RDONLY) !== 0 || mount.sb.readOnly;
}
