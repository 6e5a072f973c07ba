import { S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } from '../../abi/constants/fs.js';
import type { Socket } from '../net/socket.js';
import { FileData } from './file-data.js';
import type { FileLock } from './locks.js';
import type { Pipe } from './pipe.js';
import type { PseudoInstance } from './pseudo/node.js';
import type { Superblock } from './superblock.js';

/** A file, whatever its names. Inode numbers are never given out twice. */
export class Inode {
  readonly ino: number;
  /** Linux's i_opflags. The kernel uses none of its bits, so they are free for a module. */
  opflags = 0;
  /** How many names it has. Unlike st_nlink, `.` and `..` do not count. */
  nlink = 0;
  /** The open files on it, and how many of them can write. */
  opens = 0;
  writers = 0;
  rdev = 0;
  /** Seconds since the epoch. They change only when a call sets them. */
  atime = 0;
  mtime = 0;
  /** A symbolic link's text. */
  target = '';
  xattrs: Map<string, Uint8Array> | undefined;
  locks: FileLock[] | undefined;
  /** A FIFO's buffer, while it is open. */
  pipe: Pipe | undefined;
  /** The open Unix socket that is bound to it. */
  socket: Socket | undefined;
  pseudo: PseudoInstance | undefined;
  /** A regular file's bytes, once it has any. */
  contents: FileData | undefined;
  /** Made by O_TMPFILE without O_EXCL: it may be linked though it has no name. */
  linkable = false;
  /** Some process has run it, and so may still. */
  executed = false;

  constructor(
    readonly sb: Superblock,
    public mode: number,
    public uid: number,
    public gid: number,
  ) {
    this.ino = ++sb.lastIno;
  }

  get type(): number {
    return this.mode & S_IFMT;
  }

  get isDirectory(): boolean {
    return this.type === S_IFDIR;
  }

  get isRegular(): boolean {
    return this.type === S_IFREG;
  }

  get isSymlink(): boolean {
    return this.type === S_IFLNK;
  }

  /** Not a device, FIFO or socket, so writing to it writes to its filesystem. */
  get isStored(): boolean {
    return this.isRegular || this.isDirectory || this.isSymlink;
  }

  get data(): FileData {
    return (this.contents ??= new FileData());
  }

  /** To be called when a name or an open file has gone. */
  evictIfUnused(): void {
    if (this.nlink === 0 && this.opens === 0) this.sb.kernel.text.evict_inode(this);
  }
}
