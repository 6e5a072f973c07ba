import { RLIMIT_NOFILE } from '../../abi/constants/process.js';
import type { Task } from '../task/task.js';
import { releaseLocks } from './locks.js';
import type { OpenFile } from './open-file.js';

export interface Descriptor {
  readonly file: OpenFile;
  closeOnExec: boolean;
}

/** A task's open descriptors: Linux's files_struct. Threads share one. */
export class FdTable {
  readonly descriptors = new Map<number, Descriptor>();
  users = 1;
  /** No descriptor below this is free. */
  private searchFrom = 0;

  /** fdget: a descriptor opened with O_PATH does not count. */
  get(fd: number): OpenFile | undefined {
    const file = this.getRaw(fd);
    return file?.isPathOnly ? undefined : file;
  }

  getRaw(fd: number): OpenFile | undefined {
    return this.descriptors.get(fd)?.file;
  }

  lowestFree(from = 0): number {
    while (this.descriptors.has(this.searchFrom)) this.searchFrom++;
    let fd = Math.max(from, this.searchFrom);
    while (this.descriptors.has(fd)) fd++;
    return fd;
  }

  /** Puts a file at `fd`, closing what was there. */
  install(fd: number, file: OpenFile, closeOnExec: boolean): number {
    file.references++;
    this.close(fd);
    this.descriptors.set(fd, { file, closeOnExec });
    return fd;
  }

  close(fd: number): boolean {
    const file = this.getRaw(fd);
    if (!file) return false;
    this.descriptors.delete(fd);
    this.searchFrom = Math.min(this.searchFrom, fd);
    if (!file.isPathOnly) releaseLocks(file.inode, this);
    file.put();
    return true;
  }

  closeOnExec(): void {
    for (const [fd, { closeOnExec }] of this.descriptors) if (closeOnExec) this.close(fd);
  }

  share(): this {
    this.users++;
    return this;
  }

  copy(): FdTable {
    const copy = new FdTable();
    for (const [fd, { file, closeOnExec }] of this.descriptors) copy.install(fd, file, closeOnExec);
    return copy;
  }

  release(): void {
    if (--this.users === 0) for (const fd of this.descriptors.keys()) this.close(fd);
  }
}

/** get_unused_fd_flags. Ask before making the file, since Linux reports EMFILE first. */
export function unusedFd(task: Task, from = 0): number | 'EMFILE' {
  const fd = task.files.lowestFree(from);
  return fd < task.rlimit(RLIMIT_NOFILE) ? fd : 'EMFILE';
}

/** Gives the task a table of its own, if it shares one. */
export function unshareFiles(task: Task): void {
  if (task.files.users === 1) return;
  task.files.release();
  task.files = task.files.copy();
}
