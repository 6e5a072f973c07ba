import { makedev, STANDARD_DEVICES } from '../fs/devices.js';
import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';
import { LINUX_BANNER } from '../task/version.js';
import { openKmsg } from './kmsg.js';
import { KERN_NOTICE, LogBuffer, type LogRecord } from './log-buffer.js';

/** The host's log. On stock Linux every container writes to it and reads from it. */
export class KernelLog extends LogBuffer {
  nextSeq = 0;
  /** The records that a module kept in buffers of its own and has handed back. */
  readonly retired = new LogBuffer();

  constructor(readonly kernel: Kernel) {
    super();
    kernel.sysctls.defineInteger('kernel.dmesg_restrict', 0, 0, 1);
    kernel.devices.set(makedev(...STANDARD_DEVICES.kmsg), openKmsg);
    this.append({
      seq: this.nextSeq++,
      timeNs: 0,
      facility: 0,
      level: KERN_NOTICE,
      text: LINUX_BANNER,
    });
  }

  /** Adds a record, tagged with the namespace of the task that it is about. */
  printk(level: number, text: string, about?: Task, facility = 0): void {
    const { kernel } = this;
    const namespace = about?.pidNamespace.outermost?.id;
    const record = {
      seq: this.nextSeq++,
      timeNs: kernel.scheduler.now,
      facility,
      level,
      text,
      namespace,
    };
    (about ? kernel.text.log_buffer(about) : this).append(record);
    this.readers.wakeAll();
  }

  override from(seq: number): LogRecord[] {
    const records = this.kernel.text.log_records(this).filter((record) => record.seq >= seq);
    return records.sort((a, b) => a.seq - b.seq);
  }

  override numberOf(record: LogRecord): number {
    return record.seq;
  }
}
