/** Lays a config's `files` into a filesystem. Links on the way are followed, inside the root. */
import { posix } from 'node:path';
import { AT_FDCWD, S_IFDIR, S_IFMT } from '../../abi/constants/fs.js';
import { isErrno } from '../../abi/errno.js';
import { FileData } from '../../hostkernel/fs/file-data.js';
import { Inode } from '../../hostkernel/fs/inode.js';
import type { Path } from '../../hostkernel/fs/mount.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError, type Origin } from '../../input/errors.js';
import { orRefuse } from './process.js';
import type { FileSpec } from './spec.js';

/** `task` must be able to go anywhere. Shallow paths go first, so that their order does not matter. */
export function layFiles(task: Task, files: readonly FileSpec[]): void {
  const depth = ({ path }: FileSpec): number => path.split('/').length;
  for (const file of [...files].sort((a, b) => depth(a) - depth(b))) layFile(task, file);
}

/** `mkdir -p`. It also makes what a dangling link on the way points to, as runc does. */
export function makeDirectories(task: Task, path: string, origin?: Origin): Path {
  const find = (noFollow: boolean): ReturnType<typeof lookupPath> =>
    lookupPath(task, { dirfd: AT_FDCWD, name: path }, { noFollow, directory: !noFollow });
  const found = find(false);
  if (found !== 'ENOENT') return orRefuse(found, `${path} cannot be a directory`, origin);
  const link = find(true);
  if (isErrno(link)) return addNode(task, path, S_IFDIR | 0o755, origin);
  return makeDirectories(
    task,
    posix.resolve(posix.dirname(path), link.dentry.inode.target),
    origin,
  );
}

/** Puts a new inode of root's at `path`, in place of whatever is there. */
export function addNode(task: Task, path: string, mode: number, origin?: Origin): Path {
  const { mount, dentry: parent } = makeDirectories(task, posix.dirname(path), origin);
  const name = posix.basename(path);
  const existing = parent.lookup(name);
  if (mount.sb.isPseudo) {
    throw new InputError(
      `${path} is on ${mount.sb.type}, which holds no files of one's own`,
      origin,
    );
  }
  if (name === '' || (existing && mount.children.has(existing))) {
    throw new InputError(`${path} is a mount point and cannot be replaced`, origin);
  }
  existing?.unlink();
  return { mount, dentry: parent.link(name, new Inode(mount.sb, mode, 0, 0)) };
}

function layFile(task: Task, file: FileSpec): void {
  const { path, mode, origin } = file;
  const old = file.exclusive && lookupPath(task, { dirfd: AT_FDCWD, name: path });
  if (old && !isErrno(old) && old.dentry.inode.type !== (mode & S_IFMT)) {
    throw new InputError(`${path} exists, and is not that kind of device`, origin);
  }
  const isDirectory = (mode & S_IFMT) === S_IFDIR;
  const { inode } = (
    isDirectory ? makeDirectories(task, path, origin) : addNode(task, path, mode, origin)
  ).dentry;
  if (file.explicitMode) inode.mode = mode;
  inode.uid = file.uid ?? inode.uid;
  inode.gid = file.gid ?? inode.gid;
  inode.rdev = file.rdev ?? 0;
  inode.target = file.target ?? '';
  const { content } = file;
  if (content) inode.contents = new FileData({ size: content.length, read: () => content });
}
