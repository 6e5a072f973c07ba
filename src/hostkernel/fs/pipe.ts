/** Pipes and FIFOs, with Linux's ring of page-sized buffers. */
import { O_ACCMODE, O_NONBLOCK, O_RDONLY, O_WRONLY, PIPE_BUF } from '../../abi/constants/fs.js';
import { POLLERR, POLLHUP } from '../../abi/constants/poll.js';
import { SIGPIPE } from '../../abi/constants/signal.js';
import type { Errno } from '../../abi/errno.js';
import { READABLE, WRITABLE } from '../poll/readiness.js';
import type { Outcome } from '../syscalls/call.js';
import { Blocked, WaitQueue } from '../syscalls/wait.js';
import { sendSignal } from '../task/signal.js';
import type { Task } from '../task/task.js';
import type { Inode } from './inode.js';
import type { FileOps, Io, OpenFile } from './open-file.js';

/** The bytes of `page` from `start` to `end` are unread. */
interface PipeBuffer {
  readonly page: Uint8Array;
  start: number;
  end: number;
}

export class Pipe implements FileOps {
  readonly buffers: PipeBuffer[] = [];
  slots = 16;
  readers = 0;
  writers = 0;
  /** False for a FIFO that no writer has opened yet, whose reader sees no hang-up. */
  hadWriter = true;
  /** Tasks that sleep in open until the other end is opened. */
  readonly opening = new WaitQueue();
  private readonly readable = new WaitQueue();
  private readonly writable = new WaitQueue();
  /** An emptied page, kept for the next write. */
  private spare: Uint8Array | undefined;

  get unread(): number {
    return this.buffers.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Counts an end that is being opened. */
  attach(flags: number): this {
    if ((flags & O_ACCMODE) !== O_WRONLY) this.readers++;
    if ((flags & O_ACCMODE) !== O_RDONLY) this.writers++;
    this.hadWriter ||= this.writers > 0;
    this.opening.wakeAll();
    return this;
  }

  read(io: Io, count: number): Outcome {
    if (count === 0) return 0;
    if (this.buffers.length === 0 && this.writers > 0) {
      return io.file.nonBlocking ? 'EAGAIN' : this.readable.wait(() => this.read(io, count));
    }
    const wasFull = this.buffers.length >= this.slots;
    const bytes = Buffer.allocUnsafe(Math.min(count, this.unread));
    for (let done = 0, head; done < bytes.length && (head = this.buffers[0]);) {
      const size = Math.min(head.end - head.start, bytes.length - done);
      bytes.set(head.page.subarray(head.start, head.start + size), done);
      done += size;
      head.start += size;
      if (head.start === head.end) this.spare = this.buffers.shift()?.page;
    }
    if (wasFull) this.writable.wakeOne();
    if (this.buffers.length > 0) this.readable.wakeOne();
    io.call.data = bytes;
    return bytes.length;
  }

  write(io: Io, bytes: Uint8Array, written = 0): Outcome {
    if (bytes.length === 0) return 0;
    if (this.readers === 0) {
      sendSignal(io.call.task, SIGPIPE);
      return written || 'EPIPE';
    }
    const wasEmpty = this.buffers.length === 0;
    let done = written || this.mergeIntoLast(bytes);
    while (done < bytes.length && this.buffers.length < this.slots) {
      const piece = bytes.subarray(done, done + PIPE_BUF);
      const page = this.spare ?? new Uint8Array(PIPE_BUF);
      this.spare = undefined;
      page.set(piece);
      this.buffers.push({ page, start: 0, end: piece.length });
      done += piece.length;
    }
    if (wasEmpty) this.readable.wakeOne();
    if (done === bytes.length) {
      if (this.buffers.length < this.slots) this.writable.wakeOne();
      return done;
    }
    if (io.file.nonBlocking) return done || 'EAGAIN';
    return new Blocked(this.writable, (reason) =>
      reason === 'signal' ? done || 'EINTR' : this.write(io, bytes, done),
    );
  }

  /** wait_for_space, which comes before there is anything to send. */
  refuseSplice(task: Task, { nonBlocking }: OpenFile): Errno | undefined {
    if (this.readers > 0) {
      return nonBlocking && this.buffers.length >= this.slots ? 'EAGAIN' : undefined;
    }
    sendSignal(task, SIGPIPE);
    return 'EPIPE';
  }

  poll(_task: Task, { readable, writable }: OpenFile): number {
    const filled = this.buffers.length;
    const asReader =
      (filled > 0 ? READABLE : 0) | (this.writers === 0 && this.hadWriter ? POLLHUP : 0);
    const asWriter = (filled < this.slots ? WRITABLE : 0) | (this.readers === 0 ? POLLERR : 0);
    return (readable ? asReader : 0) | (writable ? asWriter : 0);
  }

  release(file: OpenFile): void {
    if (file.readable) this.readers--;
    if (file.writable) this.writers--;
    if (this.readers + this.writers === 0) file.inode.pipe = undefined;
    if (this.writers === 0) this.readable.wakeAll();
    if (this.readers === 0) this.writable.wakeAll();
  }

  /** What is over a whole number of pages goes into the last buffer, if it fits there. */
  private mergeIntoLast(bytes: Uint8Array): number {
    const size = bytes.length % PIPE_BUF;
    const last = this.buffers.at(-1);
    if (!last || last.end + size > PIPE_BUF) return 0;
    last.page.set(bytes.subarray(0, size), last.end);
    last.end += size;
    return size;
  }
}

/** fifo_open, up to where it would sleep. */
export function openFifo(inode: Inode, flags: number): Pipe | Errno {
  const mode = flags & O_ACCMODE;
  if (mode === O_ACCMODE) return 'EINVAL';
  const noReader = mode === O_WRONLY && !inode.pipe?.readers && inode.sb.type !== 'anon';
  if (noReader && flags & O_NONBLOCK) return 'ENXIO';
  inode.pipe ??= Object.assign(new Pipe(), { hadWriter: false });
  return inode.pipe.attach(flags);
}

/** Where the open of a FIFO sleeps, if it has to wait for the other end. */
export function fifoWaitQueue({ ops, inode, nonBlocking }: OpenFile): WaitQueue | undefined {
  if (!(ops instanceof Pipe) || nonBlocking || inode.sb.type === 'anon') return undefined;
  return ops.readers === 0 || ops.writers === 0 ? ops.opening : undefined;
}

/** fs.pipe-max-size: growing a pipe past it takes CAP_SYS_RESOURCE. */
export const PIPE_MAX_SIZE = 2 ** 20;
