/** Descriptors that stand for a process. */
import { O_RDWR } from '../../abi/constants/fs.js';
import { anonymousInode, OpenFile, type FileOps } from '../fs/open-file.js';
import { READABLE } from '../poll/readiness.js';
import type { Task } from './task.js';
import type { ThreadGroup } from './thread-group.js';

export class Pidfd implements FileOps {
  constructor(readonly group: ThreadGroup) {}

  poll(): number {
    return this.group.threads.size === 0 ? READABLE : 0;
  }

  read(): 'EINVAL' {
    return 'EINVAL';
  }
}

/** pidfd_create. `fd` must be free. */
export function installPidfd(task: Task, fd: number, group: ThreadGroup, flags = 0): number {
  const path = anonymousInode(task, '[pidfd]');
  return task.files.install(fd, new OpenFile(path, O_RDWR | flags, new Pidfd(group)), true);
}

/** The process behind a descriptor, if it is a pidfd. */
export function pidfdProcess(file: OpenFile | undefined): ThreadGroup | undefined {
  return file?.ops instanceof Pidfd ? file.ops.group : undefined;
}

export function isReaped({ leader }: ThreadGroup): boolean {
  return leader.pidNamespace.tasks.get(leader.pidIn(leader.pidNamespace)) !== leader;
}
