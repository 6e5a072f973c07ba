/** The kernel log's hookable functions. */
import type { Task } from '../task/task.js';
import type { KernelLog } from './kernel-log.js';
import type { LogBuffer, LogRecord } from './log-buffer.js';

export interface LogText {
  /** Where the records about a task go, and what its /dev/kmsg reads. */
  log_buffer: (task: Task) => LogBuffer;
  /** All that the host's log shows, in any order. */
  log_records: (log: KernelLog) => readonly LogRecord[];
}

export const logText: LogText = {
  log_buffer: (task) => task.kernel.log,
  log_records: (log) => [...log.records, ...log.retired.records],
};
