/** The calls that only look at a file: stat, statfs, access and readlink. */
import { encodeBytes } from '../../../abi/bytes.js';
import {
  AT_EACCESS,
  AT_EMPTY_PATH,
  AT_NO_AUTOMOUNT,
  AT_STATX_SYNC_TYPE,
  AT_SYMLINK_NOFOLLOW,
  W_OK,
  X_OK,
} from '../../../abi/constants/fs.js';
import { SECBIT_NO_SETUID_FIXUP } from '../../../abi/constants/process.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Cred } from '../../cred/cred.js';
import { linkText } from '../../fs/d-path.js';
import type { Dentry } from '../../fs/dentry.js';
import { type Path } from '../../fs/mount.js';
import { isNoExec } from '../../fs/open.js';
import { inodePermission } from '../../fs/permission.js';
import { linkTarget, lookupPath } from '../../fs/walk.js';
import type { Call, Outcome } from '../call.js';
import { defineRows, type ArgKind, type PathUse, type RowSpec } from '../row.js';
import { afterPath, onTarget, pathArg, pathFlags, targetOf } from './paths.js';
import { statfs } from './statfs.js';

const look = (args: ArgKind[], where: Partial<PathUse>, handler: RowSpec['handler']): RowSpec => ({
  args,
  paths: [{ use: 'look', access: 0, ...where }],
  handler,
});

const sysStatfs = onTarget(statfs);
const caveat = 'Gives the type and the mount flags, and no counts of blocks.';

export const statRows = defineRows('files', {
  stat: look(['path', 'out'], { path: 0 }, sysStat),
  lstat: look(['path', 'out'], { path: 0, noFollow: true }, sysStat),
  fstat: look(['fd', 'out'], { fd: 0 }, sysStat),
  newfstatat: look(['dirfd', 'path', 'out', 'flags'], { fd: 0, path: 1, flags: 3 }, sysStat),
  statx: look(['dirfd', 'path', 'flags', 'flags', 'out'], { fd: 0, path: 1, flags: 2 }, sysStatx),
  statfs: { ...look(['path', 'out'], { path: 0 }, sysStatfs), caveat },
  fstatfs: { ...look(['fd', 'out'], { fd: 0 }, sysStatfs), caveat },
  access: look(['path', 'flags'], { path: 0 }, sysAccess),
  faccessat: look(['dirfd', 'path', 'flags'], { fd: 0, path: 1 }, sysAccess),
  faccessat2: look(['dirfd', 'path', 'flags', 'flags'], { fd: 0, path: 1, flags: 3 }, sysAccess),
  readlink: look(['path', 'out', 'size'], { path: 0, noFollow: true }, sysReadlink),
  readlinkat: look(
    ['dirfd', 'path', 'out', 'size'],
    { fd: 0, path: 1, noFollow: true },
    sysReadlink,
  ),
});

const STAT_FLAGS = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | AT_EMPTY_PATH | AT_STATX_SYNC_TYPE;

function sysStat(call: Call): Outcome {
  return stat(call, afterPath(call), 'st');
}

function sysStatx(call: Call): Outcome {
  const bothSyncs = (pathFlags(call) & AT_STATX_SYNC_TYPE) === AT_STATX_SYNC_TYPE;
  return call.int(3) < 0 || bothSyncs ? 'EINVAL' : stat(call, 4, 'stx');
}

function stat(call: Call, buffer: number, prefix: string): Outcome {
  const path = targetOf(call, STAT_FLAGS);
  if (isErrno(path)) return path;
  if (call.isNull(buffer)) return 'EFAULT';
  const { inode } = path.dentry;
  const { uids, gids } = call.task.cred.userNamespace;
  const fields = {
    ino: inode.ino,
    mode: inode.mode,
    nlink: linkCount(path.dentry),
    uid: uids.show(inode.uid),
    gid: gids.show(inode.gid),
    size: sizeOf(path.dentry),
    ...(inode.rdev ? { rdev: inode.rdev } : {}),
    ...(inode.mtime ? { mtime: inode.mtime } : {}),
  };
  const entries = Object.entries(fields).map(([name, value]) => [`${prefix}_${name}`, value]);
  call.output(buffer, Object.fromEntries(entries) as Record<string, number>);
  return 0;
}

function linkCount(dentry: Dentry): number {
  if (!dentry.inode.isDirectory || dentry.unlinked) return dentry.inode.nlink;
  return 2 + dentry.list().filter(({ inode }) => inode.isDirectory).length;
}

/** i_size */
export function sizeOf(dentry: Dentry): number {
  const { inode } = dentry;
  // The links in /proc/PID/fd all claim 64 bytes.
  if (inode.pseudo) return inode.isSymlink && dentry.parent?.name === 'fd' ? 64 : 0;
  if (inode.isDirectory && ['ramfs', 'devpts'].includes(inode.sb.type)) return 0;
  // tmpfs counts 20 bytes for each entry, `.` and `..` included.
  if (inode.isDirectory) return 20 * (2 + dentry.list().length);
  return inode.isSymlink ? encodeBytes(inode.target).length : (inode.contents?.size ?? 0);
}

/** do_faccessat. File rules have no say: AppArmor is not asked here either. */
function sysAccess(call: Call): Outcome {
  const { task } = call;
  const mode = call.int(afterPath(call));
  if (mode & ~7) return 'EINVAL';
  const { cred } = task;
  if (!(pathFlags(call) & AT_EACCESS)) task.cred = asRealUser(cred);
  const path = targetOf(call, AT_EACCESS | AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH);
  const refusal = isErrno(path) ? path : mayAccess(call, path, mode);
  task.cred = cred;
  return refusal ?? 0;
}

function mayAccess({ task }: Call, path: Path, mode: number): Errno | undefined {
  const { inode } = path.dentry;
  if (mode & X_OK && inode.isRegular && isNoExec(path)) return 'EACCES';
  return (
    inodePermission(task, path, mode) ??
    (mode & W_OK && inode.isStored ? task.kernel.text.mnt_want_write(task, path) : undefined)
  );
}

/** access_override_creds */
function asRealUser(cred: Cred): Cred {
  const isRoot = cred.uid === cred.userNamespace.uids.toKernel(0);
  const fixedUp = isRoot ? cred.permitted : 0n;
  const effective = cred.securebits & SECBIT_NO_SETUID_FIXUP ? cred.effective : fixedUp;
  return { ...cred, fsuid: cred.uid, fsgid: cred.gid, effective };
}

function sysReadlink(call: Call): Outcome {
  const { task } = call;
  const buffer = afterPath(call);
  const size = call.int(buffer + 1);
  if (size <= 0) return 'EINVAL';
  const arg = pathArg(call);
  const path = lookupPath(task, arg, { noFollow: true, allowEmpty: true });
  if (isErrno(path)) return path;
  if (!path.dentry.inode.isSymlink) return arg.name === '' ? 'ENOENT' : 'EINVAL';
  const to = linkTarget(task, path.dentry.inode);
  if (isErrno(to)) return to;
  if (call.isNull(buffer)) return 'EFAULT';
  call.data = encodeBytes('text' in to ? to.text : linkText(to, task.fs.root)).subarray(0, size);
  return call.data.length;
}
