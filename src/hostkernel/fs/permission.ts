/** Who may do what to an inode: mode bits, ownership and the capabilities that override them. */
import { Access, type AccessMask } from '../../abi/access.js';
import type { Capability } from '../../abi/capabilities.js';
import { S_ISVTX } from '../../abi/constants/fs.js';
import { PROT_EXEC, PROT_WRITE } from '../../abi/constants/mm.js';
import type { Errno } from '../../abi/errno.js';
import { capableQuietly, nsCapable } from '../cred/capable.js';
import { inGroup } from '../cred/cred.js';
import type { Task } from '../task/task.js';
import type { Dentry } from './dentry.js';
import { mayOpenDevice } from './devices.js';
import type { Inode } from './inode.js';
import type { Path } from './mount.js';
import type { OpenFile } from './open-file.js';
import type { NewName } from './text.js';

export const MAY_EXEC = 1;
export const MAY_WRITE = 2;
export const MAY_READ = 4;

/** inode_permission. With `access`, file rules are asked too, after the mode bits. */
export function inodePermission(
  task: Task,
  path: Path,
  mask: number,
  access?: AccessMask,
): Errno | undefined {
  const { inode } = path.dentry;
  if (mask & MAY_WRITE) {
    const readOnly =
      inode.isStored && inode.sb.readOnly && task.kernel.text.mnt_want_write(task, path);
    if (readOnly || inode.pseudo?.node.immutable) return readOnly || 'EPERM';
  }
  const refusal = task.kernel.text.generic_permission(
    task,
    path,
    mask,
    access ? { access } : undefined,
  );
  return refusal ?? (mask & (MAY_READ | MAY_WRITE) ? mayOpenDevice(task, inode) : undefined);
}

/** The security_path_* hooks: asks the file rules alone. */
export function securityPath(
  task: Task,
  path: Path,
  access: AccessMask,
  newName?: NewName,
): Errno | undefined {
  return task.kernel.text.generic_permission(task, path, 0, { access, newName });
}

/**
 * aa_file_perm: an open to append is not leave to write, so the first write asks for that, by the
 * name that the file then has.
 */
export function securityFileWrite(task: Task, file: OpenFile): Errno | undefined {
  if (!file.writeUnchecked) return undefined;
  const refusal = securityPath(task, file.path, Access.WRITE);
  file.writeUnchecked = refusal !== undefined;
  return refusal;
}

/** AppArmor's common_mmap. */
export function securityMapping(
  task: Task,
  file: OpenFile,
  prot: number,
  shared: boolean,
): Errno | undefined {
  const refusal = prot & PROT_EXEC ? securityPath(task, file.path, Access.MMAP_EXEC) : undefined;
  return refusal ?? (shared && prot & PROT_WRITE ? securityFileWrite(task, file) : undefined);
}

/** The body of Linux's generic_permission. */
export function checkModeBits(task: Task, inode: Inode, mask: number): Errno | undefined {
  if (mask === 0) return undefined;
  const { pseudo } = inode;
  const verdict = pseudo?.node.permission?.({ task, ...pseudo.scope }, mask);
  if (verdict !== undefined) return verdict ? undefined : 'EACCES';
  const { cred } = task;
  const shift = cred.fsuid === inode.uid ? 6 : inGroup(cred, inode.gid) ? 3 : 0;
  if ((mask & ~(inode.mode >> shift) & 7) === 0) return undefined;

  const onlyReads = inode.isDirectory ? !(mask & MAY_WRITE) : mask === MAY_READ;
  if (onlyReads && capableOnInode(task, inode, 'CAP_DAC_READ_SEARCH', true)) return undefined;
  // Even root cannot execute a file that has no execute bit at all.
  const overridable = inode.isDirectory || !(mask & MAY_EXEC) || (inode.mode & 0o111) !== 0;
  return overridable && capableOnInode(task, inode, 'CAP_DAC_OVERRIDE') ? undefined : 'EACCES';
}

/** capable_wrt_inode_uidgid: a capability counts only over files whose owners are mapped. */
export function capableOnInode(
  task: Task,
  inode: Inode,
  capability: Capability,
  quiet = false,
): boolean {
  const ns = task.cred.userNamespace;
  if (ns.uids.fromKernel(inode.uid) === undefined) return false;
  if (ns.gids.fromKernel(inode.gid) === undefined) return false;
  return quiet ? capableQuietly(task, capability, ns) : nsCapable(task, ns, capability);
}

/** inode_owner_or_capable */
export function ownerOrCapable(task: Task, inode: Inode): boolean {
  const ns = task.cred.userNamespace;
  if (task.cred.fsuid === inode.uid) return true;
  return ns.uids.fromKernel(inode.uid) !== undefined && nsCapable(task, ns, 'CAP_FOWNER');
}

/** in_group_or_capable: whether a set-group-id bit may stay. */
export function mayKeepSetgid(task: Task, inode: Inode, gid = inode.gid): boolean {
  return inGroup(task.cred, gid) || capableOnInode(task, inode, 'CAP_FSETID', true);
}

export function mayCreate(task: Task, directory: Path): Errno | undefined {
  if (directory.dentry.unlinked) return 'ENOENT';
  const { uids, gids } = directory.mount.sb.userNamespace;
  const { fsuid, fsgid } = task.cred;
  if (uids.fromKernel(fsuid) === undefined || gids.fromKernel(fsgid) === undefined) {
    return 'EOVERFLOW';
  }
  return inodePermission(task, directory, MAY_WRITE | MAY_EXEC);
}

export function mayDelete(
  task: Task,
  directory: Path,
  { inode }: Dentry,
  asDirectory: boolean,
): Errno | undefined {
  const refusal = inodePermission(task, directory, MAY_WRITE | MAY_EXEC);
  if (refusal) return refusal;
  const parent = directory.dentry.inode;
  const ownsEither = task.cred.fsuid === inode.uid || task.cred.fsuid === parent.uid;
  if (parent.mode & S_ISVTX && !ownsEither && !capableOnInode(task, inode, 'CAP_FOWNER')) {
    return 'EPERM';
  }
  if (inode.isDirectory === asDirectory) return undefined;
  return asDirectory ? 'ENOTDIR' : 'EISDIR';
}
