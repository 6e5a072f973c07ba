/** rename, in the order of do_renameat2 and vfs_rename. */
import { Access } from '../../../abi/access.js';
import {
  RENAME_EXCHANGE,
  RENAME_NOREPLACE,
  RENAME_WHITEOUT,
  S_IFCHR,
} from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { mayLookUpNew, newInode } from '../../fs/create.js';
import type { Dentry } from '../../fs/dentry.js';
import { isMountpoint } from '../../fs/mount-tree.js';
import type { Path } from '../../fs/mount.js';
import {
  inodePermission,
  MAY_WRITE,
  mayCreate,
  mayDelete,
  securityPath,
} from '../../fs/permission.js';
import { isOrdinary, lookupEntry, lookupParent, type LastComponent } from '../../fs/walk.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows, type PathUse } from '../row.js';
import { pathArg, pathFlags } from './paths.js';

const source: PathUse = { use: 'remove', access: Access.READ | Access.WRITE, noFollow: true };
const target: PathUse = { use: 'replace', access: Access.WRITE, noFollow: true };

export const renameRows = defineRows('files', {
  rename: {
    args: ['path', 'path'],
    paths: [
      { ...source, path: 0 },
      { ...target, path: 1 },
    ],
    handler: sysRename,
  },
  renameat: {
    args: ['dirfd', 'path', 'dirfd', 'path'],
    paths: [
      { ...source, fd: 0, path: 1 },
      { ...target, fd: 2, path: 3 },
    ],
    handler: sysRename,
  },
  renameat2: {
    args: ['dirfd', 'path', 'dirfd', 'path', 'flags'],
    paths: [
      { ...source, fd: 0, path: 1, flags: 4 },
      { ...target, fd: 2, path: 3 },
    ],
    handler: sysRename,
  },
});

interface Rename {
  readonly task: Task;
  readonly from: LastComponent;
  readonly to: LastComponent;
  readonly moved: Dentry;
  /** What has the new name now. */
  readonly replaced: Dentry | undefined;
  readonly exchange: boolean;
}

function sysRename(call: Call): Outcome {
  const { task } = call;
  const flags = pathFlags(call);
  const exchange = (flags & RENAME_EXCHANGE) !== 0;
  if (flags & ~(RENAME_NOREPLACE | RENAME_EXCHANGE | RENAME_WHITEOUT)) return 'EINVAL';
  if (exchange && flags !== RENAME_EXCHANGE) return 'EINVAL';
  const from = lookupParent(task, pathArg(call, 0));
  if (isErrno(from)) return from;
  const to = lookupParent(task, pathArg(call, 1));
  if (isErrno(to)) return to;
  if (from.directory.mount !== to.directory.mount) return 'EXDEV';
  if (!isOrdinary(from)) return 'EBUSY';
  if (!isOrdinary(to)) return flags & RENAME_NOREPLACE ? 'EEXIST' : 'EBUSY';

  const moved =
    task.kernel.text.mnt_want_write(task, from.directory) ?? lookupEntry(from) ?? 'ENOENT';
  if (isErrno(moved)) return moved;
  const replaced = lookupEntry(to) ?? mayLookUpNew(to);
  if (isErrno(replaced)) return replaced;
  if (replaced && flags & RENAME_NOREPLACE) return 'EEXIST';

  const rename = { task, from, to, moved, replaced, exchange };
  const refusal = checkShape(rename) ?? checkRules(rename);
  if (refusal) return refusal;
  if (replaced?.inode === moved.inode) return 0;
  const failure = checkPermissions(rename) ?? perform(rename);
  if (failure) return failure;
  if (flags & RENAME_WHITEOUT) {
    const { dentry } = from.directory;
    dentry.link(from.name, newInode(task, dentry.inode, { mode: S_IFCHR }));
  }
  return 0;
}

function checkShape({ from, to, moved, replaced, exchange }: Rename): Errno | undefined {
  if (exchange && !replaced) return 'ENOENT';
  if (exchange && to.trailingSlash && !replaced?.inode.isDirectory) return 'ENOTDIR';
  const slashed = from.trailingSlash || (to.trailingSlash && !exchange);
  if (slashed && !moved.inode.isDirectory) return 'ENOTDIR';
  if (to.directory.dentry.isWithin(moved)) return 'EINVAL';
  if (replaced && from.directory.dentry.isWithin(replaced)) {
    return exchange ? 'EINVAL' : 'ENOTEMPTY';
  }
  return undefined;
}

/** apparmor_path_rename */
function checkRules(rename: Rename): Errno | undefined {
  const { task, from, to, moved, replaced, exchange } = rename;
  const mayMove = (dentry: Dentry, { directory, name }: LastComponent): Errno | undefined => {
    const { isDirectory, uid } = dentry.inode;
    return (
      securityPath(task, at(rename, dentry), source.access) ??
      securityPath(task, directory, target.access, { name, directory: isDirectory, uid })
    );
  };
  return (exchange && replaced ? mayMove(replaced, from) : undefined) ?? mayMove(moved, to);
}

function checkPermissions(rename: Rename): Errno | undefined {
  const { task, from, to, moved, replaced, exchange } = rename;
  const { isDirectory } = moved.inode;
  // A directory that changes parents has its `..` rewritten.
  const mayReparent = (dentry: Dentry | undefined): Errno | undefined =>
    dentry?.inode.isDirectory && from.directory.dentry !== to.directory.dentry
      ? inodePermission(task, at(rename, dentry), MAY_WRITE)
      : undefined;
  return (
    mayDelete(task, from.directory, moved, isDirectory) ??
    (replaced
      ? mayDelete(task, to.directory, replaced, exchange ? replaced.inode.isDirectory : isDirectory)
      : mayCreate(task, to.directory)) ??
    (moved.inode.pseudo ? 'EPERM' : undefined) ??
    mayReparent(moved) ??
    mayReparent(exchange ? replaced : undefined)
  );
}

function perform({ task, from, to, moved, replaced, exchange }: Rename): Errno | undefined {
  const { mnt } = task.namespaces;
  if (isMountpoint(mnt, moved) || (replaced && isMountpoint(mnt, replaced))) return 'EBUSY';
  if (exchange) {
    replaced?.move(from.directory.dentry, from.name);
  } else {
    if (replaced?.list().length) return 'ENOTEMPTY';
    replaced?.unlink();
  }
  moved.move(to.directory.dentry, to.name);
  return undefined;
}

function at({ from }: Rename, dentry: Dentry): Path {
  return { mount: from.directory.mount, dentry };
}
