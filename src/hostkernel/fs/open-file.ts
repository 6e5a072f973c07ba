import {
  O_ACCMODE,
  O_NONBLOCK,
  O_PATH,
  O_RDONLY,
  O_RDWR,
  O_WRONLY,
} from '../../abi/constants/fs.js';
import type { Errno } from '../../abi/errno.js';
import type { Call, Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { Dentry } from './dentry.js';
import { Inode } from './inode.js';
import { releaseLocks } from './locks.js';
import { Mount, type Path } from './mount.js';

/** One read or write. `position` is set by pread and pwrite, which leave the file's own alone. */
export interface Io {
  readonly call: Call;
  readonly file: OpenFile;
  readonly position?: number;
}

/** What differs from one kind of file to another. A missing read or write gives EINVAL. */
export interface FileOps {
  /** Puts the bytes in `call.data` and returns their number. */
  read?(io: Io, count: number): Outcome;
  write?(io: Io, bytes: Uint8Array): Outcome;
  /** Returns the new position. A file without it is a stream, and gives ESPIPE. */
  seek?(file: OpenFile, offset: bigint, whence: number): bigint | Errno;
  /** The POLL* bits that hold, or undefined if unknown. A file without it is always ready. */
  poll?(task: Task, file: OpenFile): number | undefined;
  /** The virtual time at which it becomes ready by itself. */
  readyAt?(now: number): number;
  release?(file: OpenFile): void;
}

/** An open file description: what dup and fork share. */
export class OpenFile {
  /** Exact, since lseek takes any 63-bit offset. */
  position = 0n;
  /** In a directory, the names still to be listed from `position`. Entries made since are passed over. */
  cursor: { readonly position: number; readonly names: readonly string[] } | undefined;
  /** How many descriptors refer to it. */
  references = 0;
  /** It was opened to append, and file rules have yet to allow a write through it. */
  writeUnchecked = false;

  constructor(
    readonly path: Path,
    public flags: number,
    readonly ops: FileOps,
  ) {
    this.inode.opens++;
    if (this.writable) this.inode.writers++;
  }

  get inode(): Inode {
    return this.path.dentry.inode;
  }

  get isPathOnly(): boolean {
    return (this.flags & O_PATH) !== 0;
  }

  get readable(): boolean {
    const mode = this.flags & O_ACCMODE;
    return !this.isPathOnly && (mode === O_RDONLY || mode === O_RDWR);
  }

  get writable(): boolean {
    const mode = this.flags & O_ACCMODE;
    return mode === O_WRONLY || mode === O_RDWR;
  }

  /** FMODE_PREAD: it can be read and written at an offset, which a file of no type cannot. */
  get isPositional(): boolean {
    return this.ops.seek !== undefined && this.inode.type !== 0;
  }

  get nonBlocking(): boolean {
    return (this.flags & O_NONBLOCK) !== 0;
  }

  /** Drops a descriptor's reference, and closes the file with the last. */
  put(): void {
    if (--this.references > 0) return;
    releaseLocks(this.inode, this);
    this.ops.release?.(this);
    if (this.writable) this.inode.writers--;
    this.inode.opens--;
    this.inode.evictIfUnused();
  }
}

/** A new inode that no path leads to. /proc shows it as `kind:[INODE]`, as in `socket:[7]`. */
export function anonymousPath(task: Task, kind: string, mode: number): Path {
  const inode = new Inode(task.kernel.anonymousFs, mode, task.cred.fsuid, task.cred.fsgid);
  inode.nlink = 1;
  return new Mount(new Dentry(`${kind}:[${inode.ino}]`, undefined, inode), 0, kind).rootPath;
}

/**
 * anon_inode_getfile: a file of no type, which /proc shows as `anon_inode:NAME`. They all have one
 * inode, and so one set of locks; here those of one descriptor table do.
 */
export function anonymousInode({ kernel, files }: Task, name: string): Path {
  const shown = `anon_inode:${name}`;
  for (const { file } of files.descriptors.values()) {
    if (file.inode.type !== 0) continue;
    return new Mount(new Dentry(shown, undefined, file.inode), 0, 'anon_inode').rootPath;
  }
  const path = anonymousPath(kernel.init, 'anon_inode', 0o600);
  path.dentry.name = shown;
  return path;
}
