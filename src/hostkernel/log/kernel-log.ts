import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';

/** The kernel's ring buffer of messages. */
export class KernelLog {
  readonly records: { text: string; about: Task | undefined }[] = [];

  constructor(readonly kernel: Kernel) {}

  /** Adds a record, tagged with the namespace of the task that it is about. */
  printk(_level: number, text: string, about?: Task): void {
    this.records.push({ text, about });
  }
}
