/** A ring of kernel messages: the host's, or an isolated container's. */
import type { LogBuffer } from '../../hostkernel/log/log-buffer.js';
import type { LogBufferRecord } from './records.js';
import { pick } from './values.js';

const MARKS = ['dropped', 'firstSeq', 'clearSeq', 'syslogSeq', 'syslogPartial'] as const;

export function saveLog(buffer: LogBuffer): LogBufferRecord {
  return pick(buffer, ['records', ...MARKS]);
}

export function restoreLog(buffer: LogBuffer, saved: LogBufferRecord): void {
  buffer.extract(() => true);
  for (const record of saved.records) buffer.append(record);
  Object.assign(buffer, pick(saved, MARKS));
}
