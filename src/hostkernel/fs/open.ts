/** Opening a file: path_openat and do_open. */
import { Access, type AccessMask } from '../../abi/access.js';
import {
  O_ACCMODE,
  O_APPEND,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECT,
  O_DIRECTORY,
  O_EXCL,
  O_NOATIME,
  O_NOCTTY,
  O_NOFOLLOW,
  O_PATH,
  O_RDONLY,
  O_RDWR,
  O_TMPFILE,
  O_TRUNC,
  O_WRONLY,
  S_IFBLK,
  S_IFCHR,
  S_IFIFO,
  S_IFREG,
  S_IFSOCK,
  S_ISVTX,
  S_IWGRP,
  S_IWOTH,
} from '../../abi/constants/fs.js';
import { MS_NODEV, MS_NOEXEC } from '../../abi/constants/mount.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import type { Task } from '../task/task.js';
import { truncateFile } from './attributes.js';
import { createIn, mayLookUpNew, newInode } from './create.js';
import { Dentry } from './dentry.js';
import { openDevice } from './devices.js';
import type { Inode } from './inode.js';
import type { Path } from './mount.js';
import { OpenFile, type FileOps } from './open-file.js';
import {
  inodePermission,
  MAY_EXEC,
  MAY_READ,
  MAY_WRITE,
  ownerOrCapable,
  securityPath,
} from './permission.js';
import { openFifo } from './pipe.js';
import { openPseudoFile } from './pseudo/file-ops.js';
import { directoryOps, regularOps } from './regular-file.js';
import {
  isOrdinary,
  lookupEntry,
  lookupPath,
  Walk,
  type LookupOptions,
  type PathArg,
} from './walk.js';

/** struct open_how, already validated. */
export interface OpenHow {
  readonly flags: number;
  readonly mode: number;
  readonly resolve: number;
}

/** O_TMPFILE without the O_DIRECTORY that is part of it. */
export const O_TMPFILE_BIT = O_TMPFILE & ~O_DIRECTORY;

export function openPath(task: Task, arg: PathArg, how: OpenHow): OpenFile | Errno {
  const { flags } = how;
  const found = flags & O_CREAT ? findOrCreate(task, arg, how) : find(task, arg, how);
  if (isErrno(found)) return found;
  if (flags & O_DIRECTORY && !found.path.dentry.inode.isDirectory) return 'ENOTDIR';
  if (flags & O_TMPFILE_BIT) return openTmpfile(task, found.path, how);
  return openFound(task, found.path, flags, found.created);
}

/** The rest of an open, once the file is known. */
export function openFound(
  task: Task,
  path: Path,
  flags: number,
  created = false,
): OpenFile | Errno {
  const keptFlags = flags & ~(O_CREAT | O_EXCL | O_NOCTTY | O_TRUNC | O_CLOEXEC);
  if (flags & O_PATH) return new OpenFile(path, keptFlags, {});
  const { inode } = path.dentry;
  const truncates = !created && inode.isRegular && (flags & O_TRUNC) !== 0;
  const writes = inode.isRegular && [O_WRONLY, O_RDWR].includes(flags & O_ACCMODE);
  const wantWrite = (): Errno | undefined => task.kernel.text.mnt_want_write(task, path);
  const ops =
    (truncates ? wantWrite() : undefined) ??
    mayOpen(task, path, created ? 0 : modeMask(flags), flags) ??
    (writes ? (mayChangeText(task, inode) ?? wantWrite()) : undefined) ??
    securityPath(task, path, openAccess(flags)) ??
    (truncates ? mayChangeText(task, inode) : undefined) ??
    fileOps(task, inode, flags);
  if (isErrno(ops)) return ops;
  const file = new OpenFile(path, keptFlags, ops);
  file.writeUnchecked = (flags & (O_APPEND | O_TRUNC)) === O_APPEND;
  // No filesystem here can bypass its cache. Linux finds that out last, with the file open.
  if (flags & O_DIRECT) {
    file.references++;
    file.put();
    return 'EINVAL';
  }
  if (truncates) truncateFile(task, inode, 0);
  return file;
}

/** What file rules must allow for an open: AppArmor's aa_map_file_to_perms. */
export function openAccess(flags: number): AccessMask {
  if (flags & O_PATH) return 0;
  const mode = flags & O_ACCMODE;
  const read = mode === O_RDONLY || mode === O_RDWR ? Access.READ : 0;
  const writes = mode === O_WRONLY || mode === O_RDWR;
  const write = !writes ? 0 : flags & O_APPEND ? Access.APPEND : Access.WRITE;
  return read | write | (flags & (O_TRUNC | O_CREAT) ? Access.WRITE : 0);
}

/** The MAY_* bits that an open needs of the file's mode. */
export function modeMask(flags: number): number {
  const mode = flags & O_ACCMODE;
  const write = mode !== O_RDONLY || flags & O_TRUNC ? MAY_WRITE : 0;
  return write | (mode === O_WRONLY ? 0 : MAY_READ);
}

/** do_open_execat. File rules are asked about execution apart, since interpreters differ. */
export function lookupExecutable(task: Task, arg: PathArg, options?: LookupOptions): Path | Errno {
  const path = lookupPath(task, arg, options);
  if (isErrno(path)) return path;
  const { inode } = path.dentry;
  if (inode.isSymlink) return 'ELOOP';
  if (!inode.isRegular || isNoExec(path)) return 'EACCES';
  return inodePermission(task, path, MAY_EXEC) ?? (inode.writers > 0 ? 'ETXTBSY' : path);
}

/** get_write_access: the file of a program that is running cannot be written. */
export function mayChangeText({ kernel }: Task, inode: Inode): Errno | undefined {
  if (!inode.executed) return undefined;
  const tasks = [...kernel.init.pidNamespace.tasks.values()];
  const runs = tasks.some(({ exited, group }) => !exited && group.exe?.dentry.inode === inode);
  return runs ? 'ETXTBSY' : undefined;
}

/** path_noexec */
export function isNoExec({ mount }: Path): boolean {
  return (mount.flags & MS_NOEXEC) !== 0 || mount.sb.isPseudo;
}

interface Found {
  readonly path: Path;
  readonly created: boolean;
}

function find(task: Task, arg: PathArg, { flags, resolve }: OpenHow): Found | Errno {
  const walk = new Walk(task, resolve);
  const last = walk.begin(arg);
  const path = isErrno(last) ? last : walk.finish(last, !(flags & O_NOFOLLOW));
  return isErrno(path) ? path : { path, created: false };
}

/** open_last_lookups with O_CREAT, which may create the file that a dangling link names. */
function findOrCreate(task: Task, arg: PathArg, how: OpenHow): Found | Errno {
  const walk = new Walk(task, how.resolve);
  for (let last = walk.begin(arg); ;) {
    if (isErrno(last)) return last;
    if (isOrdinary(last) && last.trailingSlash) return 'EISDIR';
    if (isOrdinary(last) && lookupEntry(last) === undefined) {
      const path =
        mayLookUpNew(last) ??
        task.kernel.text.mnt_want_write(task, last.directory) ??
        createIn(task, last, { mode: S_IFREG | how.mode }, 'EACCES');
      return isErrno(path) ? path : { path, created: true };
    }
    const path = walk.step(last);
    if (isErrno(path)) return path;
    const { inode } = path.dentry;
    if (how.flags & O_EXCL) return 'EEXIST';
    if (inode.isSymlink && !(how.flags & O_NOFOLLOW) && isOrdinary(last)) {
      last = walk.enterLink(last, path, true);
      continue;
    }
    if (inode.isDirectory) return 'EISDIR';
    return mayCreateInSticky(task, last.directory.dentry.inode, inode) ?? { path, created: false };
  }
}

function mayCreateInSticky(task: Task, directory: Inode, inode: Inode): Errno | undefined {
  if (!(directory.mode & S_ISVTX)) return undefined;
  if (inode.uid === directory.uid || inode.uid === task.cred.fsuid) return undefined;
  const setting = inode.isRegular ? 'regular' : inode.type === S_IFIFO ? 'fifos' : undefined;
  const level = setting ? task.kernel.sysctls.integer(`fs.protected_${setting}`) : 1;
  const exposed = level >= 2 ? S_IWOTH | S_IWGRP : level === 1 ? S_IWOTH : 0;
  return directory.mode & exposed ? 'EACCES' : undefined;
}

function openTmpfile(task: Task, directory: Path, { flags, mode }: OpenHow): OpenFile | Errno {
  const refusal =
    task.kernel.text.mnt_want_write(task, directory) ??
    inodePermission(task, directory, MAY_WRITE | MAY_EXEC);
  if (refusal) return refusal;
  const { mount, dentry: parent } = directory;
  if (mount.sb.isPseudo || ['devpts', 'mqueue'].includes(mount.sb.type)) return 'EOPNOTSUPP';
  const inode = newInode(task, parent.inode, { mode: S_IFREG | mode });
  inode.linkable = !(flags & O_EXCL);
  const dentry = new Dentry(`#${inode.ino}`, parent, inode);
  dentry.unlinked = true;
  task.kernel.text.d_instantiate(dentry);
  return openFound(task, { mount, dentry }, flags, true);
}

function mayOpen(task: Task, path: Path, mask: number, flags: number): Errno | undefined {
  const { inode } = path.dentry;
  if (inode.isSymlink) return 'ELOOP';
  if (inode.isDirectory && mask & MAY_WRITE) return 'EISDIR';
  const isDevice = inode.type === S_IFCHR || inode.type === S_IFBLK;
  // Device nodes on a filesystem that was mounted in a user namespace never work.
  if (isDevice && (path.mount.flags & MS_NODEV || inode.sb.userNamespace.parent)) return 'EACCES';
  return (
    inodePermission(task, path, mask) ??
    (flags & O_NOATIME && !ownerOrCapable(task, inode) ? 'EPERM' : undefined)
  );
}

function fileOps(task: Task, inode: Inode, flags: number): FileOps | Errno {
  if (inode.isDirectory) return directoryOps;
  if (inode.pseudo) return openPseudoFile(task, inode.pseudo, flags);
  if (inode.isRegular) return regularOps;
  if (inode.type === S_IFIFO) return openFifo(inode, flags);
  return inode.type === S_IFSOCK ? 'ENXIO' : openDevice(task, inode, flags);
}
