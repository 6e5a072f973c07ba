/** Making new names: files, directories, device nodes and symbolic links. */
import { Access } from '../../abi/access.js';
import {
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFLNK,
  S_IFMT,
  S_IFREG,
  S_ISGID,
  S_IXGRP,
} from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { capable } from '../cred/capable.js';
import type { Task } from '../task/task.js';
import { Inode } from './inode.js';
import type { Path } from './mount.js';
import { mayCreate, mayKeepSetgid, securityPath } from './permission.js';
import { isOrdinary, lookupEntry, lookupParent, type LastComponent, type PathArg } from './walk.js';

/** What to make. `mode` has the file's type, and its permissions before the umask. */
export interface NodeSpec {
  readonly mode: number;
  readonly rdev?: number;
  readonly target?: string;
}

/** mknod, mkdir, symlink and a Unix socket's bind, from the path onward. */
export function createAt(task: Task, arg: PathArg, spec: NodeSpec): Path | Errno {
  const last = lookupFreeName(task, arg, (spec.mode & S_IFMT) === S_IFDIR);
  return isErrno(last) ? last : createIn(task, last, spec);
}

/** filename_create */
export function lookupFreeName(
  task: Task,
  arg: PathArg,
  forDirectory: boolean,
): LastComponent | Errno {
  const last = lookupParent(task, arg);
  if (isErrno(last)) return last;
  const existing = isOrdinary(last) ? lookupEntry(last) : 'EEXIST';
  if (existing) return isErrno(existing) ? existing : 'EEXIST';
  if (last.trailingSlash && !forDirectory) return 'ENOENT';
  return mayLookUpNew(last) ?? task.kernel.text.mnt_want_write(task, last.directory) ?? last;
}

/** procfs fails the lookup of a missing name, where others go on to refuse its creation. */
export function mayLookUpNew({ directory }: LastComponent): Errno | undefined {
  return directory.mount.sb.type === 'proc' ? 'ENOENT' : undefined;
}

/** Makes a node under a name that is known to be free. `unsupported` is a pseudo filesystem's no. */
export function createIn(
  task: Task,
  { directory, name }: LastComponent,
  spec: NodeSpec,
  unsupported: Errno = 'EPERM',
): Path | Errno {
  const type = spec.mode & S_IFMT;
  const newName = { name, directory: type === S_IFDIR, uid: task.cred.fsuid };
  const refusal =
    securityPath(task, directory, Access.WRITE, newName) ?? mayCreate(task, directory);
  if (refusal) return refusal;
  // Character device 0:0 is overlayfs's whiteout, which anyone may make.
  const isDevice = type === S_IFBLK || (type === S_IFCHR && spec.rdev !== 0);
  if (isDevice && !capable(task, 'CAP_MKNOD')) return 'EPERM';

  const { mount, dentry } = directory;
  const { pseudo } = dentry.inode;
  if (pseudo) {
    const mkdir = type === S_IFDIR && 'mkdir' in pseudo.node ? pseudo.node.mkdir : undefined;
    const failure = mkdir ? mkdir({ task, ...pseudo.scope }, name) : unsupported;
    const made = failure ?? dentry.lookup(name) ?? 'ENOENT';
    return isErrno(made) ? made : { mount, dentry: made };
  }
  if (mount.sb.type === 'devpts' || (mount.sb.type === 'mqueue' && type !== S_IFREG)) {
    return unsupported;
  }
  return { mount, dentry: dentry.link(name, newInode(task, dentry.inode, spec)) };
}

/** vfs_prepare_mode and inode_init_owner. */
export function newInode(task: Task, parent: Inode, spec: NodeSpec): Inode {
  const type = spec.mode & S_IFMT;
  const inheritsGroup = (parent.mode & S_ISGID) !== 0;
  let { mode } = spec;
  if (inheritsGroup && type === S_IFDIR) mode |= S_ISGID;
  else if (inheritsGroup && mode & S_IXGRP && !mayKeepSetgid(task, parent)) mode &= ~S_ISGID;
  if (type !== S_IFLNK) mode &= ~task.fs.umask;

  const { fsuid, fsgid } = task.cred;
  const inode = new Inode(parent.sb, mode, fsuid, inheritsGroup ? parent.gid : fsgid);
  if (type === S_IFCHR || type === S_IFBLK) inode.rdev = spec.rdev ?? 0;
  inode.target = spec.target ?? '';
  return inode;
}
