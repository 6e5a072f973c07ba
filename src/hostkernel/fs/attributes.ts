/** Changing an inode's mode, owner and size, with the set-id bits that each change clears. */
import { Access } from '../../abi/access.js';
import { S_IFMT, S_ISGID, S_ISUID, S_IXGRP } from '../../abi/constants/fs.js';
import type { Errno } from '../../abi/errno.js';
import { capableQuietly } from '../cred/capable.js';
import { inGroup } from '../cred/cred.js';
import type { Task } from '../task/task.js';
import type { Inode } from './inode.js';
import type { Path } from './mount.js';
import { capableOnInode, mayKeepSetgid, ownerOrCapable, securityPath } from './permission.js';

/** The uid or gid -1: leave it as it is. */
const UNCHANGED = 2 ** 32 - 1;

export const XATTR_CAPABILITY = 'security.capability';

/** chmod_common */
export function changeMode(task: Task, path: Path, mode: number): Errno | undefined {
  const { inode } = path.dentry;
  const refusal =
    task.kernel.text.mnt_want_write(task, path) ??
    securityPath(task, path, Access.WRITE) ??
    (inode.isSymlink ? 'EOPNOTSUPP' : undefined) ??
    (hasFixedMode(inode) || !ownerOrCapable(task, inode) ? 'EPERM' : undefined);
  if (refusal) return refusal;
  const kept = mayKeepSetgid(task, inode) ? 0o7777 : 0o7777 & ~S_ISGID;
  inode.mode = (inode.mode & S_IFMT) | (mode & kept);
  return undefined;
}

/** chown_common. The ids are those of the task's user namespace. */
export function changeOwner(
  task: Task,
  path: Path,
  user: number,
  group: number,
): Errno | undefined {
  const { inode } = path.dentry;
  const { cred } = task;
  const readOnly = task.kernel.text.mnt_want_write(task, path);
  if (readOnly) return readOnly;
  const uid = user === UNCHANGED ? inode.uid : cred.userNamespace.uids.toKernel(user);
  const gid = group === UNCHANGED ? inode.gid : cred.userNamespace.gids.toKernel(group);
  if (uid === undefined || gid === undefined) return 'EINVAL';
  const refusal = securityPath(task, path, Access.WRITE);
  if (refusal) return refusal;
  if (isSysctl(inode) && (user !== UNCHANGED || group !== UNCHANGED)) return 'EPERM';

  const owns = cred.fsuid === inode.uid;
  const userOk = user === UNCHANGED || (owns && uid === inode.uid);
  const groupOk = group === UNCHANGED || (owns && (gid === inode.gid || inGroup(cred, gid)));
  if (!(userOk && groupOk) && !capableOnInode(task, inode, 'CAP_CHOWN')) return 'EPERM';
  if (!inode.isDirectory) {
    // Dropping a set-id bit is a change of mode, which only the owner may make.
    let dropped = setIdBitsToDrop(task, inode);
    if (dropped && !ownerOrCapable(task, inode)) return 'EPERM';
    if (dropped && !mayKeepSetgid(task, inode, gid)) dropped |= S_ISGID;
    inode.mode &= ~dropped;
    inode.xattrs?.delete(XATTR_CAPABILITY);
  }
  inode.uid = uid;
  inode.gid = gid;
  return undefined;
}

/** do_truncate, once it is allowed. */
export function truncateFile(task: Task, inode: Inode, size: number): void {
  if (inode.pseudo) return;
  removePrivileges(task, inode);
  inode.data.truncate(size);
}

/** file_remove_privs: a file that is written to no longer grants privileges. */
export function removePrivileges(task: Task, inode: Inode): void {
  inode.xattrs?.delete(XATTR_CAPABILITY);
  const dropped = setIdBitsToDrop(task, inode);
  if (dropped && !capableQuietly(task, 'CAP_FSETID')) inode.mode &= ~dropped;
}

function setIdBitsToDrop(task: Task, inode: Inode): number {
  const { mode } = inode;
  const dropsSetgid = mode & S_ISGID && (mode & S_IXGRP || !mayKeepSetgid(task, inode));
  return (mode & S_ISUID) | (dropsSetgid ? S_ISGID : 0);
}

function isSysctl({ pseudo }: Inode): boolean {
  return pseudo !== undefined && 'sysctl' in pseudo.node;
}

function hasFixedMode(inode: Inode): boolean {
  return isSysctl(inode) || inode.pseudo?.scope.subject !== undefined;
}
