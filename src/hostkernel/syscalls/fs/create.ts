/** The calls that make a name: mkdir, mknod, symlink and link. */
import { Access } from '../../../abi/access.js';
import {
  AT_EMPTY_PATH,
  AT_SYMLINK_FOLLOW,
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFMT,
  S_IFREG,
  S_IFSOCK,
  S_ISGID,
  S_ISUID,
  S_IXGRP,
} from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { createAt, lookupFreeName, type NodeSpec } from '../../fs/create.js';
import type { Path } from '../../fs/mount.js';
import {
  inodePermission,
  MAY_READ,
  MAY_WRITE,
  mayCreate,
  ownerOrCapable,
  securityPath,
} from '../../fs/permission.js';
import { checkName, lookupPath } from '../../fs/walk.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { afterPath, pathArg, pathFlags } from './paths.js';

const access = Access.WRITE;

export const createRows = defineRows('files', {
  mkdir: { args: ['path', 'mode'], paths: [{ path: 0, use: 'mkdir', access }], handler: sysMkdir },
  mkdirat: {
    args: ['dirfd', 'path', 'mode'],
    paths: [{ fd: 0, path: 1, use: 'mkdir', access }],
    handler: sysMkdir,
  },
  mknod: {
    args: ['path', 'mode', 'int'],
    paths: [{ path: 0, use: 'create', access }],
    capabilities: ['CAP_MKNOD'],
    handler: sysMknod,
  },
  mknodat: {
    args: ['dirfd', 'path', 'mode', 'int'],
    paths: [{ fd: 0, path: 1, use: 'create', access }],
    capabilities: ['CAP_MKNOD'],
    handler: sysMknod,
  },
  symlink: {
    args: ['string', 'path'],
    paths: [{ path: 1, use: 'create', access }],
    handler: sysSymlink,
  },
  symlinkat: {
    args: ['string', 'dirfd', 'path'],
    paths: [{ fd: 1, path: 2, use: 'create', access }],
    handler: sysSymlink,
  },
  link: {
    args: ['path', 'path'],
    paths: [
      { path: 0, use: 'linkTarget', access: 0, noFollow: true },
      { path: 1, use: 'create', access: Access.LINK },
    ],
    handler: sysLink,
  },
  linkat: {
    args: ['dirfd', 'path', 'dirfd', 'path', 'flags'],
    paths: [
      { fd: 0, path: 1, flags: 4, use: 'linkTarget', access: 0, noFollow: true },
      { fd: 2, path: 3, use: 'create', access: Access.LINK },
    ],
    capabilities: ['CAP_DAC_READ_SEARCH'],
    handler: sysLink,
  },
});

function sysMkdir(call: Call): Outcome {
  return create(call, { mode: S_IFDIR | (call.int(afterPath(call)) & 0o1777) });
}

function sysMknod(call: Call): Outcome {
  const at = afterPath(call);
  const type = call.int(at) & S_IFMT || S_IFREG;
  if (type === S_IFDIR) return 'EPERM';
  if (![S_IFREG, S_IFCHR, S_IFBLK, S_IFIFO, S_IFSOCK].includes(type)) return 'EINVAL';
  return create(call, { mode: type | (call.int(at) & 0o7777), rdev: call.uint(at + 1) });
}

function sysSymlink(call: Call): Outcome {
  const target = call.string(0);
  return checkName(target) ?? create(call, { mode: S_IFLNK | 0o777, target });
}

function create(call: Call, spec: NodeSpec): Outcome {
  const made = createAt(call.task, pathArg(call), spec);
  return isErrno(made) ? made : 0;
}

/** do_linkat */
function sysLink(call: Call): Outcome {
  const { task } = call;
  const flags = pathFlags(call);
  if (flags & ~(AT_SYMLINK_FOLLOW | AT_EMPTY_PATH)) return 'EINVAL';
  const allowEmpty = (flags & AT_EMPTY_PATH) !== 0;
  if (allowEmpty && !capable(task, 'CAP_DAC_READ_SEARCH')) return 'ENOENT';
  const old = lookupPath(task, pathArg(call, 0), {
    noFollow: !(flags & AT_SYMLINK_FOLLOW),
    allowEmpty,
  });
  if (isErrno(old)) return old;
  const last = lookupFreeName(task, pathArg(call, 1), false);
  if (isErrno(last)) return last;
  const { directory, name } = last;
  if (old.mount !== directory.mount) return 'EXDEV';

  const { inode } = old.dentry;
  const newName = { name, directory: false, uid: inode.uid, linkTo: old };
  const refusal =
    mayLink(task, old) ??
    securityPath(task, directory, Access.LINK, newName) ??
    mayCreate(task, directory);
  if (refusal) return refusal;
  if (inode.isDirectory || inode.sb.isPseudo) return 'EPERM';
  if (inode.nlink === 0 && !inode.linkable) return 'ENOENT';
  inode.linkable = false;
  directory.dentry.link(name, inode);
  return 0;
}

/** may_linkat: only the owner may link a file that others could not safely pin down. */
function mayLink(task: Task, path: Path): Errno | undefined {
  const { inode } = path.dentry;
  if (task.kernel.sysctls.integer('fs.protected_hardlinks') === 0) return undefined;
  const setsId = inode.mode & S_ISUID || (inode.mode & S_ISGID && inode.mode & S_IXGRP);
  const safe = (): boolean =>
    inode.isRegular && !setsId && !inodePermission(task, path, MAY_READ | MAY_WRITE);
  return inode.uid === task.cred.fsuid || safe() || ownerOrCapable(task, inode)
    ? undefined
    : 'EPERM';
}
