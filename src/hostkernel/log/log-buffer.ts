/** A ring of kernel messages, and how far its readers have got. */
import { WaitQueue } from '../syscalls/wait.js';

export const KERN_ERR = 3;
export const KERN_WARNING = 4;
export const KERN_NOTICE = 5;

export interface LogRecord {
  /** Its place among all the records of the host. */
  readonly seq: number;
  /** Virtual nanoseconds since boot. */
  readonly timeNs: number;
  /** 0 for the kernel's own messages. */
  readonly facility: number;
  /** From 0, emergency, to 7, debug. */
  readonly level: number;
  readonly text: string;
  /** The id of the pid namespace of the container that it is about. Absent for the host's. */
  readonly namespace?: number;
}

/** CONFIG_LOG_BUF_SHIFT=17, with a descriptor for every 32 bytes. */
export const LOG_BUF_LEN = 1 << 17;
const MAX_RECORDS = LOG_BUF_LEN / 32;

export class LogBuffer {
  /** What it holds, oldest first. */
  records: LogRecord[] = [];
  bytes = 0;
  /** How many records it has lost to make room, and the `seq` after the last of them. */
  dropped = 0;
  firstSeq = 0;
  /** Clearing only moves this mark: dmesg shows what has come since. */
  clearSeq = 0;
  /** Where SYSLOG_ACTION_READ goes on: a record, and the bytes of it already read. */
  syslogSeq = 0;
  syslogPartial = 0;
  readonly readers = new WaitQueue();

  append(record: LogRecord): void {
    this.records.push(record);
    this.bytes += sizeOf(record);
    while (this.bytes > LOG_BUF_LEN || this.records.length > MAX_RECORDS) this.dropOldest();
    this.readers.wakeAll();
  }

  /** Takes records out, to be kept elsewhere. */
  extract(chosen: (record: LogRecord) => boolean): LogRecord[] {
    const taken = this.records.filter(chosen);
    this.records = this.records.filter((record) => !chosen(record));
    for (const record of taken) this.bytes -= sizeOf(record);
    return taken;
  }

  /** What its readers can see from `seq` on, oldest first. */
  from(seq: number): LogRecord[] {
    return this.records.filter((record) => record.seq >= seq);
  }

  /** What dmesg shows. */
  sinceClear(): LogRecord[] {
    return this.from(this.clearSeq);
  }

  /** The number under which /dev/kmsg shows a record. It tells nothing of any other buffer. */
  numberOf(record: LogRecord): number {
    return this.dropped + this.records.indexOf(record);
  }

  private dropOldest(): void {
    const oldest = this.records.shift();
    if (!oldest) return;
    this.bytes -= sizeOf(oldest);
    this.dropped++;
    this.firstSeq = oldest.seq + 1;
  }
}

/** A data block: an id and the text, rounded up to a word. */
function sizeOf({ text }: LogRecord): number {
  return 8 + Math.ceil(Buffer.byteLength(text) / 8) * 8;
}
