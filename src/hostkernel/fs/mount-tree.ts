/** Operations on the tree of mounts. Whether a task may perform them is decided elsewhere. */
import type { UserNamespace } from '../cred/user-namespace.js';
import type { Kernel } from '../kernel.js';
import type { Dentry } from './dentry.js';
import type { FsContext } from './fs-context.js';
import { followMounts, Mount, MountNamespace, type Path } from './mount.js';
import { Superblock } from './superblock.js';

export function bootMountNamespace(kernel: Kernel, owner: UserNamespace): MountNamespace {
  return newMountNamespace(new Superblock(kernel, 'tmpfs', owner).root, owner);
}

/** A namespace whose `/` is `root`. As on Linux, it sits on a first mount that nobody sees. */
export function newMountNamespace(root: Dentry, owner: UserNamespace): MountNamespace {
  const hidden = new Mount(new Superblock(root.inode.sb.kernel, 'ramfs', owner).root, 0, 'rootfs');
  attachMount(new Mount(root, 0, 'rootfs'), hidden.rootPath);
  return new MountNamespace(hidden, owner);
}

/** Mounts a tree on top of whatever is at `where`. */
export function attachMount(mount: Mount, where: Path): void {
  const top = followMounts(where);
  mount.mountpoint = top;
  top.mount.children.set(top.dentry, mount);
  for (const each of mount.tree()) each.namespace = top.mount.namespace;
}

export function detachMount(mount: Mount): void {
  mount.mountpoint?.mount.children.delete(mount.mountpoint.dentry);
  mount.mountpoint = undefined;
  for (const each of mount.tree()) each.namespace = undefined;
}

/** A second mount of the tree at `from`. `copies` is told which mount became which. */
export function cloneMount(from: Path, recursive: boolean, copies?: Map<Mount, Mount>): Mount {
  const copy = new Mount(from.dentry, from.mount.flags, from.mount.source);
  copy.lockedFlags = from.mount.lockedFlags;
  copy.alias = from.mount.alias;
  if (from.mount.propagation === 'shared') copy.propagation = 'shared';
  copies?.set(from.mount, copy);
  for (const [dentry, child] of recursive ? from.mount.children : []) {
    if (!dentry.isWithin(from.dentry)) continue;
    if (child.propagation === 'unbindable' && !copies) continue;
    const childCopy = cloneMount(child.rootPath, true, copies);
    childCopy.locked = child.locked;
    attachMount(childCopy, { mount: copy, dentry });
  }
  return copy;
}

/** Mounts the tree at `from` a second time, at `to` in the same namespace. */
export function bindMount(from: Path, to: Path, recursive: boolean): Mount {
  const mount = cloneMount(from, recursive);
  for (const each of mount.tree()) each.alias = true;
  attachMount(mount, to);
  return mount;
}

/** copy_mnt_ns. It moves the root and working directory of `fs` into the copy. */
export function copyMountNamespace(
  original: MountNamespace,
  owner: UserNamespace,
  fs: FsContext,
): MountNamespace {
  const copies = new Map<Mount, Mount>();
  const root = cloneMount(original.root.rootPath, true, copies);
  if (owner !== original.userNamespace) {
    for (const mount of root.tree()) {
      mount.locked = true;
      mount.lockedFlags = mount.flags;
      mount.propagation = 'private';
    }
  }
  const moved = ({ mount, dentry }: Path): Path => ({ mount: copies.get(mount) ?? mount, dentry });
  fs.root = moved(fs.root);
  fs.cwd = moved(fs.cwd);
  return new MountNamespace(root, owner);
}

/** is_local_mountpoint */
export function isMountpoint(namespace: MountNamespace, dentry: Dentry): boolean {
  for (const mount of namespace.root.tree()) if (mount.children.has(dentry)) return true;
  return false;
}
