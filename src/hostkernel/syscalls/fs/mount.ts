/** mount(2), in the order of path_mount. */
import {
  MS_BIND,
  MS_MGC_MSK,
  MS_MGC_VAL,
  MS_MOVE,
  MS_PRIVATE,
  MS_RDONLY,
  MS_REC,
  MS_RELATIME,
  MS_REMOUNT,
  MS_SHARED,
  MS_SILENT,
  MS_SLAVE,
  MS_UNBINDABLE,
} from '../../../abi/constants/mount.js';
import { AT_FDCWD } from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import { ruledName } from '../../fs/d-path.js';
import { mountableType, newFilesystem } from '../../fs/filesystems.js';
import { attachMount, bindMount, detachMount } from '../../fs/mount-tree.js';
import { ATIME_FLAGS, followMounts, Mount, PER_MOUNT_FLAGS, type Path } from '../../fs/mount.js';
import { lookupPath } from '../../fs/walk.js';
import type { Task } from '../../task/task.js';
import { UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { hasWriters, mustStayWritable } from '../../fs/mount-users.js';
import { mayMount } from './umount.js';
import { targetOf } from './paths.js';

export const mountRows = defineRows('mounts', {
  mount: {
    args: ['string', 'path', 'string', 'flags', 'pointer'],
    paths: [{ path: 1, use: 'look', access: 0 }],
    capabilities: ['CAP_SYS_ADMIN'],
    caveat:
      'Block devices and overlayfs make only their capability checks. Mounts do not propagate, and a tmpfs never fills.',
    handler: sysMount,
  },
});

const PROPAGATION = MS_SHARED | MS_PRIVATE | MS_SLAVE | MS_UNBINDABLE;

function sysMount(call: Call): Outcome {
  const { task } = call;
  const target = targetOf(call);
  if (isErrno(target)) return target;
  const magic = (call.int(3) & MS_MGC_MSK) >>> 0 === MS_MGC_VAL;
  const flags = magic ? call.int(3) & ~MS_MGC_MSK : call.int(3);
  if (flags < 0) return 'EINVAL';

  const takesPath =
    !(flags & MS_REMOUNT) && (flags & MS_BIND || (flags & MS_MOVE && !(flags & PROPAGATION)));
  const sourceName = call.string(0);
  const source =
    takesPath && sourceName ? lookupPath(task, { dirfd: AT_FDCWD, name: sourceName }) : 'EINVAL';
  const request = {
    operation: 'mount',
    target: ruledName(target),
    source: isErrno(source) ? sourceName : ruledName(source),
    fstype: call.string(2),
    flags,
  } as const;
  const denial = task.kernel.text.security_sb_mount(task, request);
  // AppArmor looks the source up before it judges, so a bad one is no denial.
  if (denial && takesPath && isErrno(source)) {
    call.ruling = undefined;
    return source;
  }
  const refusal = denial ?? mayMount(task);
  if (refusal) return refusal;

  if (flags & MS_REMOUNT) return remount(task, target, flags) ?? 0;
  if (!takesPath && flags & PROPAGATION) return changePropagation(task, target, flags) ?? 0;
  if (!takesPath) return mountNew(call, target, flags);
  if (isErrno(source)) return source;
  return (flags & MS_BIND ? bind(task, source, target, flags) : move(task, source, target)) ?? 0;
}

function mountNew(call: Call, target: Path, flags: number): Outcome {
  const { task } = call;
  const fstype = call.string(2);
  const type = fstype === undefined ? 'EINVAL' : mountableType(task, fstype);
  if (isErrno(type)) return type;
  if (!type) return UNMODELLED;
  const sb = newFilesystem(task, type.name, call.string(4) ?? '');
  if (isErrno(sb)) return sb;
  const refusal = mayAttach(task, sb.root.inode.isDirectory, target);
  if (refusal) return refusal;
  sb.readOnly = (flags & MS_RDONLY) !== 0;
  const mount = new Mount(sb.root, flags & PER_MOUNT_FLAGS, call.string(0) ?? 'none');
  attachMount(mount, target);
  task.kernel.text.attach_mnt(task, mount.rootPath);
  return 0;
}

/** do_loopback. The new mount keeps the old one's flags: making it read-only takes a remount. */
function bind(task: Task, source: Path, target: Path, flags: number): Errno | undefined {
  const recursive = (flags & MS_REC) !== 0;
  const uncovers = [...source.mount.children].some(
    ([dentry, child]) => child.locked && dentry.isWithin(source.dentry),
  );
  if (target.dentry.unlinked) return 'ENOENT';
  const unbindable = source.mount.propagation === 'unbindable' || !isOwn(task, source);
  if (unbindable || (uncovers && !recursive)) return 'EINVAL';
  const refusal =
    mayAttach(task, source.dentry.inode.isDirectory, target) ??
    (source.dentry.unlinked ? 'ENOENT' : undefined);
  if (!refusal) task.kernel.text.attach_mnt(task, bindMount(source, target, recursive).rootPath);
  return refusal;
}

function move(task: Task, source: Path, target: Path): Errno | undefined {
  const { mount } = source;
  if (target.dentry.unlinked) return 'ENOENT';
  const movable =
    isOwnRoot(task, source) && !mount.locked && mount.mountpoint?.mount.propagation !== 'shared';
  const sameKind = source.dentry.inode.isDirectory === target.dentry.inode.isDirectory;
  if (!movable || !sameKind || !isOwn(task, target)) return 'EINVAL';
  if ([...mount.tree()].includes(followMounts(target).mount)) return 'ELOOP';
  detachMount(mount);
  attachMount(mount, target);
  task.kernel.text.attach_mnt(task, mount.rootPath);
  return undefined;
}

/** With MS_BIND it changes this mount alone; without, the filesystem wherever it is mounted. */
function remount(task: Task, target: Path, asked: number): Errno | undefined {
  const { mount } = target;
  const flags = asked & (ATIME_FLAGS | MS_RELATIME) ? asked : asked | (mount.flags & ATIME_FLAGS);
  if (!isOwnRoot(task, target)) return 'EINVAL';
  if (mount.lockedFlags & ~flags) return 'EPERM';
  const wholeFs = !(flags & MS_BIND);
  if (wholeFs && !nsCapable(task, mount.sb.userNamespace, 'CAP_SYS_ADMIN')) return 'EPERM';
  const readOnly = (flags & MS_RDONLY) !== 0;
  if (readOnly && (wholeFs ? mustStayWritable(task, mount.sb) : hasWriters(task, mount))) {
    return 'EBUSY';
  }
  if (wholeFs) mount.sb.readOnly = readOnly;
  mount.flags = flags & PER_MOUNT_FLAGS;
  return undefined;
}

function changePropagation(task: Task, target: Path, flags: number): Errno | undefined {
  const type = flags & ~(MS_REC | MS_SILENT);
  if (!isOwnRoot(task, target) || type & ~PROPAGATION || type & (type - 1)) return 'EINVAL';
  for (const mount of flags & MS_REC ? target.mount.tree() : [target.mount]) {
    if (type === MS_SLAVE && mount.propagation === 'unbindable') continue;
    mount.propagation =
      type === MS_SHARED ? 'shared' : type === MS_UNBINDABLE ? 'unbindable' : 'private';
  }
  return undefined;
}

/** lock_mount and graft_tree. */
function mayAttach(task: Task, isDirectory: boolean, target: Path): Errno | undefined {
  if (target.dentry.unlinked) return 'ENOENT';
  if (!isOwn(task, target)) return 'EINVAL';
  if (isDirectory !== target.dentry.inode.isDirectory) return 'ENOTDIR';
  return [...task.namespaces.mnt.root.tree()].length >= MOUNT_MAX ? 'ENOSPC' : undefined;
}

/** fs.mount-max. Recursive binds double the count each time. */
const MOUNT_MAX = 100_000;

/** check_mnt */
function isOwn(task: Task, { mount }: Path): boolean {
  return mount.namespace === task.namespaces.mnt;
}

function isOwnRoot(task: Task, path: Path): boolean {
  return isOwn(task, path) && path.dentry === path.mount.root;
}
