/** The calls that change a file's mode, owner, size and times. */
import { Access } from '../../../abi/access.js';
import {
  AT_FDCWD,
  FALLOC_FL_KEEP_SIZE,
  FALLOC_FL_PUNCH_HOLE,
  S_IFIFO,
  UTIME_NOW,
  UTIME_OMIT,
} from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Value } from '../../../trace/record.js';
import { changeMode, changeOwner, truncateFile } from '../../fs/attributes.js';
import type { Path } from '../../fs/mount.js';
import { mayChangeText } from '../../fs/open.js';
import {
  securityFileWrite,
  inodePermission,
  MAY_WRITE,
  ownerOrCapable,
  securityPath,
} from '../../fs/permission.js';
import { checkNewSize } from '../../fs/regular-file.js';
import { realtimeNs } from '../../sched/clock.js';
import { NS_PER_SECOND } from '../../sched/tunables.js';
import { fieldOf, itemsOf, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows, type ArgKind, type PathUse, type RowSpec } from '../row.js';
import { afterPath, onTarget, pathFlags, targetOf } from './paths.js';

const access = Access.WRITE;

const chmod = (args: ArgKind[], where: Partial<PathUse>): RowSpec => ({
  args,
  paths: [{ use: 'chmod', access, ...where }],
  capabilities: ['CAP_FOWNER', 'CAP_FSETID'],
  handler: onTarget((call, path) => changeMode(call.task, path, call.int(afterPath(call)))),
});

const chown = (args: ArgKind[], where: Partial<PathUse>): RowSpec => ({
  args,
  paths: [{ use: 'chown', access, ...where }],
  capabilities: ['CAP_CHOWN'],
  handler: onTarget((call, path) => {
    const at = afterPath(call);
    return changeOwner(call.task, path, call.uint(at), call.uint(at + 1));
  }),
});

const touch = (args: ArgKind[], where: Partial<PathUse>): RowSpec => ({
  args,
  paths: [{ use: 'touch', access: 0, ...where }],
  capabilities: ['CAP_FOWNER'],
  caveat: "Times are kept in whole seconds, and only these calls change a file's times.",
  handler: sysUtimes,
});

export const attributeRows = defineRows('files', {
  chmod: chmod(['path', 'mode'], { path: 0 }),
  fchmod: chmod(['fd', 'mode'], { fd: 0 }),
  fchmodat: chmod(['dirfd', 'path', 'mode'], { fd: 0, path: 1 }),
  fchmodat2: {
    ...chmod(['dirfd', 'path', 'mode', 'flags'], { fd: 0, path: 1, flags: 3 }),
    caveat: 'Answers as Linux 6.6 does, where 6.1 has no such call.',
  },
  chown: chown(['path', 'uid', 'gid'], { path: 0 }),
  lchown: chown(['path', 'uid', 'gid'], { path: 0, noFollow: true }),
  fchown: chown(['fd', 'uid', 'gid'], { fd: 0 }),
  fchownat: chown(['dirfd', 'path', 'uid', 'gid', 'flags'], { fd: 0, path: 1, flags: 4 }),
  utime: touch(['path', 'in'], { path: 0 }),
  utimes: touch(['path', 'in'], { path: 0 }),
  futimesat: touch(['dirfd', 'path', 'in'], { fd: 0, path: 1 }),
  utimensat: touch(['dirfd', 'path', 'in', 'flags'], { fd: 0, path: 1, flags: 3 }),
  truncate: {
    args: ['path', 'size'],
    paths: [{ path: 0, use: 'truncate', access }],
    handler: sysTruncate,
  },
  ftruncate: {
    args: ['fd', 'size'],
    paths: [{ fd: 0, use: 'truncate', access }],
    handler: sysFtruncate,
  },
  fallocate: {
    args: ['fd', 'flags', 'size', 'size'],
    caveat: 'Space never runs out.',
    handler: sysFallocate,
  },
  umask: {
    args: ['mode'],
    handler(call) {
      const old = call.task.fs.umask;
      call.task.fs.umask = call.int(0) & 0o777;
      return old;
    },
  },
});

function sysTruncate(call: Call): Outcome {
  const { task } = call;
  const path = call.long(1) < 0n ? 'EINVAL' : targetOf(call);
  if (isErrno(path)) return path;
  const { inode } = path.dentry;
  if (!inode.isRegular) return inode.isDirectory ? 'EISDIR' : 'EINVAL';
  return (
    task.kernel.text.mnt_want_write(task, path) ??
    inodePermission(task, path, MAY_WRITE) ??
    mayChangeText(task, inode) ??
    resize(call, path)
  );
}

function sysFtruncate(call: Call): Outcome {
  if (call.long(1) < 0n) return 'EINVAL';
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  return file.inode.isRegular && file.writable ? resize(call, file.path) : 'EINVAL';
}

function resize(call: Call, path: Path): Outcome {
  const { inode } = path.dentry;
  const size = Number(call.long(1));
  const refusal =
    securityPath(call.task, path, access) ??
    (size > inode.data.size ? checkNewSize(call.task, size) : undefined);
  if (!refusal) truncateFile(call.task, inode, size);
  return refusal ?? 0;
}

function sysFallocate(call: Call): Outcome {
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  const [mode, end] = [call.int(1), call.long(2) + call.long(3)];
  if (call.long(2) < 0n || call.long(3) <= 0n) return 'EINVAL';
  if (mode & ~0x7b || mode === FALLOC_FL_PUNCH_HOLE) return 'EOPNOTSUPP';
  if (!file.writable) return 'EBADF';
  const refusal = securityFileWrite(call.task, file);
  if (refusal) return refusal;
  const { inode } = file;
  if (!inode.isRegular) return inode.type === S_IFIFO ? 'ESPIPE' : 'ENODEV';
  if (end >= 2n ** 63n) return 'EFBIG';
  if (inode.pseudo || mode & ~(FALLOC_FL_KEEP_SIZE | FALLOC_FL_PUNCH_HOLE)) return 'EOPNOTSUPP';
  if (mode & FALLOC_FL_PUNCH_HOLE) inode.data.punchHole(Number(call.long(2)), Number(call.long(3)));
  if (mode & FALLOC_FL_PUNCH_HOLE || end <= inode.data.size) return 0;
  const tooLarge = checkNewSize(call.task, Number(end));
  if (!tooLarge && mode === 0) inode.data.truncate(Number(end));
  return tooLarge ?? 0;
}

type Stamp = number | 'now' | 'omit';

/** do_utimes and vfs_utimes. */
function sysUtimes(call: Call): Outcome {
  const { task } = call;
  const stamps = readStamps(call);
  if (stamps.every((stamp) => stamp === 'omit')) return 0;
  if (call.name !== 'utimensat' && stamps.includes(undefined)) return 'EINVAL';
  const path = utimesTarget(call);
  if (isErrno(path)) return path;
  if (stamps.includes(undefined)) return 'EINVAL';
  const readOnly = task.kernel.text.mnt_want_write(task, path);
  if (readOnly) return readOnly;

  const { inode } = path.dentry;
  const onlyTouches = stamps.every((stamp) => stamp === 'now');
  const refusal = onlyTouches ? inodePermission(task, path, MAY_WRITE) : 'EPERM';
  if (refusal && !ownerOrCapable(task, inode)) return refusal;
  const now = Math.floor(Number(realtimeNs(task.kernel)) / NS_PER_SECOND);
  const apply = (stamp: Stamp | undefined, old: number): number =>
    stamp === 'now' ? now : typeof stamp === 'number' ? stamp : old;
  inode.atime = apply(stamps[0], inode.atime);
  inode.mtime = apply(stamps[1], inode.mtime);
  return 0;
}

function utimesTarget(call: Call): Path | Errno {
  const byDescriptor = afterPath(call) === 2 && call.isNull(1) && call.int(0) !== AT_FDCWD;
  if (!byDescriptor) return targetOf(call);
  return pathFlags(call) ? 'EINVAL' : (call.task.files.get(call.int(0))?.path ?? 'EBADF');
}

/** The access and modification times asked for; undefined for one that is out of range. */
function readStamps(call: Call): (Stamp | undefined)[] {
  const times = call.arg(afterPath(call));
  if (times?.kind === 'struct') {
    return ['actime', 'modtime'].map((name) => numberOf(fieldOf(times, name)));
  }
  const [unit, limit] = call.name === 'utimensat' ? ['tv_nsec', 1e9] : ['tv_usec', 1e6];
  const read = (time: Value): Stamp | undefined => {
    // strace prints the two special values in place of the whole structure.
    const fraction = numberOf(time.kind === 'int' ? time : fieldOf(time, unit));
    if (limit === 1e9 && fraction === UTIME_NOW) return 'now';
    if (limit === 1e9 && fraction === UTIME_OMIT) return 'omit';
    return fraction >= 0 && fraction < limit ? numberOf(fieldOf(time, 'tv_sec')) : undefined;
  };
  return itemsOf(times)?.map(read) ?? ['now', 'now'];
}
