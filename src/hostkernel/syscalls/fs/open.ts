/** open and its relatives. */
import { Access } from '../../../abi/access.js';
import {
  MFD_CLOEXEC,
  O_ACCMODE,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECTORY,
  O_LARGEFILE,
  O_NOFOLLOW,
  O_PATH,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  RESOLVE_BENEATH,
  RESOLVE_CACHED,
  RESOLVE_IN_ROOT,
  S_IFREG,
} from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { unusedFd } from '../../fs/fd-table.js';
import { anonymousPath, OpenFile } from '../../fs/open-file.js';
import { O_TMPFILE_BIT, openPath, type OpenHow } from '../../fs/open.js';
import { fifoWaitQueue } from '../../fs/pipe.js';
import { regularOps } from '../../fs/regular-file.js';
import { checkName } from '../../fs/walk.js';
import { PAGE_SIZE } from '../../mm/page.js';
import { fieldOf, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { Blocked } from '../wait.js';
import { afterPath, pathArg } from './paths.js';

export const openRows = defineRows('files', {
  open: {
    args: ['path', 'flags', 'mode'],
    paths: [{ path: 0, flags: 1, use: 'open', access: 0 }],
    handler: sysOpen,
  },
  openat: {
    args: ['dirfd', 'path', 'flags', 'mode'],
    paths: [{ fd: 0, path: 1, flags: 2, use: 'open', access: 0 }],
    handler: sysOpen,
  },
  openat2: {
    args: ['dirfd', 'path', 'in', 'size'],
    paths: [{ fd: 0, path: 1, flags: 2, use: 'open', access: 0 }],
    handler: sysOpenat2,
  },
  creat: {
    args: ['path', 'mode'],
    paths: [{ path: 0, use: 'open', access: Access.WRITE }],
    handler: (call) => doOpen(call, buildOpenHow(CREAT_FLAGS, call.int(1))),
  },
  memfd_create: {
    args: ['string', 'flags'],
    caveat: 'Seals and huge pages are not modelled.',
    handler: sysMemfdCreate,
  },
});

/** The flags that creat(2) opens with. */
const CREAT_FLAGS = O_CREAT | O_WRONLY | O_TRUNC;

const VALID_OPEN_FLAGS = 0o37777703;
const VALID_RESOLVE_FLAGS = 0x3f;
const O_PATH_FLAGS = O_DIRECTORY | O_NOFOLLOW | O_PATH | O_CLOEXEC;
const OPEN_HOW_SIZE = 24;

/** build_open_how: the older calls ignore the flags and mode that make no sense. */
export function buildOpenHow(flags: number, mode: number): OpenHow {
  const kept = (flags | O_LARGEFILE) & (flags & O_PATH ? O_PATH_FLAGS : VALID_OPEN_FLAGS);
  return { flags: kept, mode: willCreate(kept) ? mode & 0o7777 : 0, resolve: 0 };
}

/** Gives a newly opened file its descriptor, once a FIFO's other end is there. */
export function installFile(call: Call, file: OpenFile | Errno, flags: number): Outcome {
  if (isErrno(file)) return file;
  const { files } = call.task;
  const install = (): number => files.install(files.lowestFree(), file, (flags & O_CLOEXEC) !== 0);
  const queue = fifoWaitQueue(file);
  if (!queue) return install();
  return new Blocked(queue, (reason) => {
    if (reason !== 'signal') return install();
    files.close(install());
    return 'EINTR';
  });
}

function sysOpen(call: Call): Outcome {
  const at = afterPath(call);
  return doOpen(call, buildOpenHow(call.int(at), call.int(at + 1)));
}

function sysOpenat2(call: Call): Outcome {
  if (call.ulong(3) < OPEN_HOW_SIZE) return 'EINVAL';
  if (call.ulong(3) > PAGE_SIZE) return 'E2BIG';
  if (call.isNull(2)) return 'EFAULT';
  const field = (name: string): number => numberOf(fieldOf(call.arg(2), name));
  const [flags, mode, resolve] = [field('flags'), field('mode'), field('resolve')];
  const invalid =
    flags > VALID_OPEN_FLAGS ||
    flags & ~VALID_OPEN_FLAGS ||
    resolve > VALID_RESOLVE_FLAGS ||
    (resolve & RESOLVE_BENEATH && resolve & RESOLVE_IN_ROOT) ||
    mode > (willCreate(flags) ? 0o7777 : 0) ||
    (flags & O_PATH && flags & ~O_PATH_FLAGS);
  if (invalid) return 'EINVAL';
  return doOpen(call, { flags: flags & O_PATH ? flags : flags | O_LARGEFILE, mode, resolve });
}

function doOpen(call: Call, how: OpenHow): Outcome {
  const { flags } = how;
  if (flags & O_DIRECTORY && flags & O_CREAT) return 'EINVAL';
  const writes = flags & O_ACCMODE;
  if (flags & O_TMPFILE_BIT && !(flags & O_DIRECTORY && writes)) return 'EINVAL';
  if (how.resolve & RESOLVE_CACHED && (willCreate(flags) || flags & O_TRUNC)) return 'EAGAIN';
  const arg = pathArg(call);
  const fd = checkName(arg.name) ?? unusedFd(call.task);
  return isErrno(fd) ? fd : installFile(call, openPath(call.task, arg, how), flags);
}

function willCreate(flags: number): boolean {
  return (flags & (O_CREAT | O_TMPFILE_BIT)) !== 0;
}

function sysMemfdCreate(call: Call): Outcome {
  const name = call.string(0);
  if (call.uint(1) & ~7) return 'EINVAL';
  if (name === undefined) return 'EFAULT';
  if (name.length > 249) return 'EINVAL';
  const fd = unusedFd(call.task);
  if (isErrno(fd)) return fd;
  const path = anonymousPath(call.task, 'memfd', S_IFREG | 0o777);
  path.dentry.name = `/memfd:${name} (deleted)`;
  path.dentry.inode.nlink = 0;
  const file = new OpenFile(path, O_RDWR | O_LARGEFILE, regularOps);
  return call.task.files.install(fd, file, (call.uint(1) & MFD_CLOEXEC) !== 0);
}
