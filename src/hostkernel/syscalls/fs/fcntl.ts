/** fcntl and flock. */
import { Access } from '../../../abi/access.js';
import {
  F_DUPFD,
  F_DUPFD_CLOEXEC,
  F_GETFD,
  F_GETFL,
  F_GETLK,
  F_GETPIPE_SZ,
  F_OFD_GETLK,
  F_OFD_SETLK,
  F_OFD_SETLKW,
  F_RDLCK,
  F_SETFD,
  F_SETFL,
  F_SETLEASE,
  F_SETLK,
  F_SETLKW,
  F_SETPIPE_SZ,
  F_UNLCK,
  F_WRLCK,
  FD_CLOEXEC,
  LOCK_EX,
  LOCK_MAND,
  LOCK_NB,
  LOCK_SH,
  LOCK_UN,
  O_APPEND,
  O_DIRECT,
  O_NOATIME,
  O_NONBLOCK,
  PIPE_BUF,
} from '../../../abi/constants/fs.js';
import { RLIMIT_NOFILE } from '../../../abi/constants/process.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { conflictingLock, setLock, type FileLock } from '../../fs/locks.js';
import type { OpenFile } from '../../fs/open-file.js';
import { ownerOrCapable, securityPath } from '../../fs/permission.js';
import { Pipe, PIPE_MAX_SIZE } from '../../fs/pipe.js';
import { fieldOf, numberOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { duplicate } from './descriptors.js';
import { sizeOf } from './stat.js';

export const fcntlRows = defineRows('descriptors', {
  fcntl: {
    args: ['fd', 'int', 'pointer'],
    capabilities: ['CAP_LEASE', 'CAP_SYS_RESOURCE', 'CAP_FOWNER'],
    caveat: 'Leases, seals, signal-driven I/O and deadlock detection are not modelled.',
    handler: sysFcntl,
  },
  flock: {
    args: ['fd', 'flags'],
    paths: [{ fd: 0, use: 'lock', access: Access.LOCK }],
    handler: sysFlock,
  },
});

const SETFL_MASK = O_APPEND | O_NONBLOCK | O_DIRECT | O_NOATIME;

function sysFcntl(call: Call): Outcome {
  const { task } = call;
  const descriptor = task.files.descriptors.get(call.int(0));
  if (!descriptor) return 'EBADF';
  const command = call.uint(1);
  switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
      if (call.uint(2) >= task.rlimit(RLIMIT_NOFILE)) return 'EINVAL';
      return duplicate(call, call.uint(2), command === F_DUPFD_CLOEXEC);
    case F_GETFD:
      return descriptor.closeOnExec ? FD_CLOEXEC : 0;
    case F_SETFD:
      descriptor.closeOnExec = (call.int(2) & FD_CLOEXEC) !== 0;
      return 0;
    case F_GETFL:
      return descriptor.file.flags;
    default:
      return descriptor.file.isPathOnly ? 'EBADF' : fileControl(call, descriptor.file, command);
  }
}

function fileControl(call: Call, file: OpenFile, command: number): Outcome {
  const { task } = call;
  switch (command) {
    case F_SETFL:
      if (call.int(2) & ~file.flags & O_NOATIME && !ownerOrCapable(task, file.inode)) {
        return 'EPERM';
      }
      if (call.int(2) & O_DIRECT && !(file.ops instanceof Pipe)) return 'EINVAL';
      file.flags = (file.flags & ~SETFL_MASK) | (call.int(2) & SETFL_MASK);
      return 0;
    case F_GETLK:
    case F_OFD_GETLK:
      return testRangeLock(call, file, command === F_OFD_GETLK);
    case F_SETLK:
    case F_SETLKW:
      return setRangeLock(call, file, false, command === F_SETLKW);
    case F_OFD_SETLK:
    case F_OFD_SETLKW:
      return setRangeLock(call, file, true, command === F_OFD_SETLKW);
    case F_GETPIPE_SZ:
      return file.ops instanceof Pipe ? file.ops.slots * PIPE_BUF : 'EBADF';
    case F_SETPIPE_SZ:
      return file.ops instanceof Pipe ? resizePipe(call, file.ops) : 'EBADF';
    case F_SETLEASE:
      return file.inode.uid === task.cred.fsuid || capable(task, 'CAP_LEASE')
        ? UNMODELLED
        : 'EACCES';
    default:
      return command <= 17 || (command >= 1024 && command <= 1038) ? UNMODELLED : 'EINVAL';
  }
}

function resizePipe(call: Call, pipe: Pipe): Outcome {
  if (call.ulong(2) > 2n ** 31n) return 'EINVAL';
  const slots = 2 ** Math.ceil(Math.log2(Math.max(1, call.uint(2) / PIPE_BUF)));
  const needsPrivilege = slots > pipe.slots && slots * PIPE_BUF > PIPE_MAX_SIZE;
  if (needsPrivilege && !capable(call.task, 'CAP_SYS_RESOURCE')) return 'EPERM';
  if (slots < pipe.buffers.length) return 'EBUSY';
  pipe.slots = slots;
  return slots * PIPE_BUF;
}

function sysFlock(call: Call): Outcome {
  const command = call.int(1);
  if (command & LOCK_MAND) return 0;
  const type = ({ [LOCK_SH]: 'read', [LOCK_EX]: 'write', [LOCK_UN]: 'unlock' } as const)[
    command & ~LOCK_NB
  ];
  if (!type) return 'EINVAL';
  const file = call.task.files.get(call.int(0));
  if (!file || (type !== 'unlock' && !file.readable && !file.writable)) return 'EBADF';
  const lock: FileLock = { kind: 'flock', owner: file, type, start: 0, end: Infinity };
  return mayLock(call, file, lock) ?? setLock(file.inode, lock, !(command & LOCK_NB));
}

function setRangeLock(call: Call, file: OpenFile, perFile: boolean, wait: boolean): Outcome {
  const lock = readFlock(call, file, perFile);
  if (isErrno(lock)) return lock;
  if (lock.type === 'read' ? !file.readable : lock.type === 'write' && !file.writable) {
    return 'EBADF';
  }
  return mayLock(call, file, lock) ?? setLock(file.inode, lock, wait);
}

function testRangeLock(call: Call, file: OpenFile, perFile: boolean): Outcome {
  const lock = readFlock(call, file, perFile);
  if (isErrno(lock)) return lock;
  if (lock.type === 'unlock') return 'EINVAL';
  const held = conflictingLock(file.inode, lock);
  call.output(2, { l_type: !held ? F_UNLCK : held.type === 'read' ? F_RDLCK : F_WRLCK });
  return 0;
}

/** apparmor_file_lock: an exclusive lock also counts as writing. */
function mayLock({ task }: Call, file: OpenFile, { type }: FileLock): Errno | undefined {
  return securityPath(task, file.path, Access.LOCK | (type === 'write' ? Access.WRITE : 0));
}

/** flock_to_posix_lock */
function readFlock(call: Call, file: OpenFile, perFile: boolean): FileLock | Errno {
  if (call.isNull(2)) return 'EFAULT';
  const field = (name: string): number => numberOf(fieldOf(call.arg(2), name));
  const base = [0, Number(file.position), sizeOf(file.path.dentry)][field('l_whence')];
  const type = (['read', 'write', 'unlock'] as const)[field('l_type')];
  if (base === undefined || !type || (perFile && field('l_pid') !== 0)) return 'EINVAL';
  const [from, length] = [base + field('l_start'), field('l_len')];
  const start = Math.min(from, from + length);
  if (start < 0) return 'EINVAL';
  const end = length === 0 ? Infinity : Math.max(from, from + length);
  return { kind: 'range', owner: perFile ? file : call.task.files, type, start, end };
}
