/** /dev/kmsg: each read gives one record, and each write makes one. */
import { decodeBytes } from '../../abi/bytes.js';
import { SYSLOG_ACTION_READ_ALL } from '../../abi/constants/admin.js';
import { O_ACCMODE, O_WRONLY, SEEK_DATA, SEEK_END, SEEK_SET } from '../../abi/constants/fs.js';
import type { Errno } from '../../abi/errno.js';
import type { FileOps, Io, OpenFile } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { kmsgBytes } from './format.js';
import type { LogBuffer } from './log-buffer.js';
import { maySyslog } from './syslog.js';

const LOG_LINE_MAX = 992;
const DEFAULT_LEVEL = 4;
const LOG_USER = 1;

export function openKmsg(task: Task, flags: number): FileOps | Errno {
  const reads = (flags & O_ACCMODE) !== O_WRONLY;
  return (reads ? maySyslog(task, SYSLOG_ACTION_READ_ALL) : undefined) ?? new Kmsg(task);
}

export class Kmsg implements FileOps {
  /** The next record to read. */
  seq: number;

  constructor(readonly opener: Task) {
    this.seq = this.buffer.firstSeq;
  }

  /** Asked for each time, since a container's log can be isolated while the file is open. */
  private get buffer(): LogBuffer {
    return this.opener.kernel.text.log_buffer(this.opener);
  }

  read(io: Io, count: number): Outcome {
    const { buffer } = this;
    if (this.seq < buffer.firstSeq) {
      this.seq = buffer.firstSeq;
      return 'EPIPE';
    }
    const [record] = buffer.from(this.seq);
    if (!record) {
      return io.file.nonBlocking ? 'EAGAIN' : buffer.readers.wait(() => this.read(io, count));
    }
    this.seq = record.seq + 1;
    const bytes = kmsgBytes(record, buffer.numberOf(record));
    if (bytes.length > count) return 'EINVAL';
    io.call.data = bytes;
    return bytes.length;
  }

  /** A `<N>` at the start gives the priority, which can never claim to be the kernel's. */
  write({ call }: Io, bytes: Uint8Array): Outcome {
    if (bytes.length > LOG_LINE_MAX) return 'EINVAL';
    const line = decodeBytes(bytes).replace(/\0[^]*/, '');
    const [prefix = '', digits] = /^<(\d*)>/.exec(line) ?? [];
    const priority = digits === undefined ? DEFAULT_LEVEL : Number(digits);
    const text = line.slice(prefix.length).replace(/\n$/, '');
    call.kernel.log.printk(priority & 7, text, call.task, (priority >> 3) & 0xff || LOG_USER);
    return bytes.length;
  }

  seek(_file: OpenFile, offset: bigint, whence: number): bigint | Errno {
    if (offset !== 0n) return 'ESPIPE';
    const { firstSeq, clearSeq } = this.buffer;
    const places = new Map([
      [SEEK_SET, firstSeq],
      [SEEK_DATA, clearSeq],
      [SEEK_END, this.opener.kernel.log.nextSeq],
    ]);
    const seq = places.get(whence);
    if (seq === undefined) return 'EINVAL';
    this.seq = seq;
    return 0n;
  }
}
