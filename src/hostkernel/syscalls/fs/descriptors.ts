/** Making, copying and closing descriptors. */
import {
  CLOSE_RANGE_CLOEXEC,
  CLOSE_RANGE_UNSHARE,
  O_CLOEXEC,
  O_DIRECT,
  O_NONBLOCK,
  O_RDONLY,
  O_WRONLY,
  S_IFIFO,
} from '../../../abi/constants/fs.js';
import { RLIMIT_NOFILE } from '../../../abi/constants/process.js';
import { isErrno } from '../../../abi/errno.js';
import { unshareFiles, unusedFd } from '../../fs/fd-table.js';
import { anonymousPath, OpenFile } from '../../fs/open-file.js';
import { Pipe } from '../../fs/pipe.js';
import { UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const descriptorRows = defineRows('descriptors', {
  close: { args: ['fd'], handler: (call) => (call.task.files.close(call.int(0)) ? 0 : 'EBADF') },
  close_range: { args: ['fd', 'fd', 'flags'], handler: sysCloseRange },
  dup: { args: ['fd'], handler: (call) => duplicate(call, 0, false) },
  dup2: { args: ['fd', 'fd'], handler: sysDup2 },
  dup3: { args: ['fd', 'fd', 'flags'], handler: (call) => dupTo(call, call.int(2)) },
  pipe: { args: ['out'], handler: (call) => makePipe(call, 0) },
  pipe2: {
    args: ['out', 'flags'],
    caveat: 'Packet mode (O_DIRECT) is not modelled.',
    handler: (call) => makePipe(call, call.int(1)),
  },
});

/** Copies the call's first argument to the lowest free descriptor from `from`. */
export function duplicate(call: Call, from: number, closeOnExec: boolean): Outcome {
  const { task } = call;
  const file = task.files.getRaw(call.int(0));
  if (!file) return 'EBADF';
  const fd = unusedFd(task, from);
  return isErrno(fd) ? fd : task.files.install(fd, file, closeOnExec);
}

function sysDup2(call: Call): Outcome {
  if (call.int(0) !== call.int(1)) return dupTo(call, 0);
  return call.task.files.getRaw(call.int(0)) ? call.int(0) : 'EBADF';
}

function dupTo(call: Call, flags: number): Outcome {
  const { task } = call;
  if (flags & ~O_CLOEXEC || call.int(0) === call.int(1)) return 'EINVAL';
  const file = task.files.getRaw(call.int(0));
  if (!file || call.uint(1) >= task.rlimit(RLIMIT_NOFILE)) return 'EBADF';
  return task.files.install(call.uint(1), file, flags !== 0);
}

function sysCloseRange(call: Call): Outcome {
  const { task } = call;
  const [first, last, flags] = [call.uint(0), call.uint(1), call.uint(2)];
  if (flags & ~(CLOSE_RANGE_UNSHARE | CLOSE_RANGE_CLOEXEC) || first > last) return 'EINVAL';
  if (flags & CLOSE_RANGE_UNSHARE) unshareFiles(task);
  for (const [fd, descriptor] of task.files.descriptors) {
    if (fd < first || fd > last) continue;
    if (flags & CLOSE_RANGE_CLOEXEC) descriptor.closeOnExec = true;
    else task.files.close(fd);
  }
  return 0;
}

function makePipe(call: Call, flags: number): Outcome {
  const { task } = call;
  if (flags & ~(O_CLOEXEC | O_NONBLOCK | O_DIRECT)) return 'EINVAL';
  if (flags & O_DIRECT) return UNMODELLED;
  const readEnd = unusedFd(task);
  const writeEnd = isErrno(readEnd) ? readEnd : unusedFd(task, readEnd + 1);
  if (isErrno(readEnd) || isErrno(writeEnd)) return 'EMFILE';
  if (call.isNull(0)) return 'EFAULT';
  const path = anonymousPath(task, 'pipe', S_IFIFO | 0o600);
  const pipe = (path.dentry.inode.pipe = new Pipe());
  const install = (fd: number, mode: number): number => {
    const file = new OpenFile(path, mode | (flags & O_NONBLOCK), pipe.attach(mode));
    return task.files.install(fd, file, (flags & O_CLOEXEC) !== 0);
  };
  call.output(0, [install(readEnd, O_RDONLY), install(writeEnd, O_WRONLY)]);
  return 0;
}
