/** Advisory file locks: flock's on a whole file, and fcntl's on a range of bytes. */
import type { Outcome } from '../syscalls/call.js';
import { WaitQueue } from '../syscalls/wait.js';
import type { FdTable } from './fd-table.js';
import type { Inode } from './inode.js';
import type { OpenFile } from './open-file.js';

export interface FileLock {
  /** The two kinds do not see each other. */
  readonly kind: 'flock' | 'range';
  /** A descriptor table for a POSIX lock; an open file for the others. */
  readonly owner: OpenFile | FdTable;
  readonly type: 'read' | 'write' | 'unlock';
  readonly start: number;
  /** The first byte past the range, or Infinity. */
  readonly end: number;
}

const waiters = new WeakMap<Inode, WaitQueue>();

/** Takes, changes or drops a lock. With `wait` it sleeps where it would answer EAGAIN. */
export function setLock(inode: Inode, lock: FileLock, wait: boolean): Outcome {
  // flock gives up the old lock before it asks for the new one.
  if (lock.kind === 'flock') unlockRange(inode, lock);
  if (conflictingLock(inode, lock)) {
    if (!wait) return 'EAGAIN';
    const queue = waiters.get(inode) ?? new WaitQueue();
    waiters.set(inode, queue);
    return queue.wait(() => setLock(inode, lock, wait));
  }
  unlockRange(inode, lock);
  if (lock.type !== 'unlock') (inode.locks ??= []).push(lock);
  return 0;
}

export function conflictingLock(inode: Inode, lock: FileLock): FileLock | undefined {
  if (lock.type === 'unlock') return undefined;
  return inode.locks?.find(
    (held) =>
      held.owner !== lock.owner &&
      overlap(held, lock) &&
      (held.type === 'write' || lock.type === 'write'),
  );
}

export function releaseLocks(inode: Inode, owner: FileLock['owner']): void {
  if (!inode.locks?.some((held) => held.owner === owner)) return;
  inode.locks = inode.locks.filter((held) => held.owner !== owner);
  waiters.get(inode)?.wakeAll();
}

function unlockRange(inode: Inode, range: FileLock): void {
  const affected = (held: FileLock): boolean => held.owner === range.owner && overlap(held, range);
  if (!inode.locks?.some(affected)) return;
  inode.locks = inode.locks.flatMap((held) => {
    if (!affected(held)) return held;
    const remains = [
      { ...held, end: range.start },
      { ...held, start: range.end },
    ];
    return remains.filter(({ start, end }) => start < end);
  });
  waiters.get(inode)?.wakeAll();
}

function overlap(a: FileLock, b: FileLock): boolean {
  return a.kind === b.kind && a.start < b.end && b.start < a.end;
}
