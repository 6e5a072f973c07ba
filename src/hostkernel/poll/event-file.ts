/** What the descriptors that stand for events have in common. */
import type { Errno } from '../../abi/errno.js';
import { isErrno } from '../../abi/errno.js';
import { O_CLOEXEC, O_NONBLOCK, O_RDWR } from '../../abi/constants/fs.js';
import { unusedFd } from '../fs/fd-table.js';
import { anonymousInode, OpenFile, type FileOps, type Io } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { waitUntilReady } from './readiness.js';

export abstract class EventFile implements FileOps {
  abstract poll(task: Task): number | undefined;

  /** noop_llseek */
  seek(): bigint {
    return 0n;
  }

  /** Does `act` as soon as `isReady` holds, or fails if the file does not block. */
  protected when({ call, file }: Io, isReady: () => boolean, act: () => Outcome): Outcome {
    if (file.nonBlocking && !isReady()) return 'EAGAIN';
    return waitUntilReady(call, { files: [file], isReady, finish: act });
  }
}

/** anon_inode_getfd. Each call's *_CLOEXEC and *_NONBLOCK have the values of open's. */
export function installEventFile(
  task: Task,
  name: string,
  ops: EventFile,
  flags: number,
  mode = O_RDWR,
): number | Errno {
  if (flags & ~(O_CLOEXEC | O_NONBLOCK)) return 'EINVAL';
  const fd = unusedFd(task);
  if (isErrno(fd)) return fd;
  const file = new OpenFile(anonymousInode(task, name), mode | (flags & O_NONBLOCK), ops);
  return task.files.install(fd, file, (flags & O_CLOEXEC) !== 0);
}

export const COUNTER_SIZE = 8;

/** Hands a 64-bit count to the reader. */
export function deliverCount({ call }: Io, count: bigint): number {
  const bytes = Buffer.alloc(COUNTER_SIZE);
  bytes.writeBigUInt64LE(count);
  call.data = bytes;
  return COUNTER_SIZE;
}
