/** syslog(2) on a given buffer: Linux's do_syslog. */
import * as action from '../../abi/constants/admin.js';
import type { Errno } from '../../abi/errno.js';
import { capable, capableQuietly } from '../cred/capable.js';
import type { Call, Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { syslogBytes } from './format.js';
import { LOG_BUF_LEN, type LogBuffer } from './log-buffer.js';

export function doSyslog(call: Call, buffer: LogBuffer): Outcome {
  const [type, length] = [call.int(0), call.int(2)];
  const refusal = maySyslog(call.task, type);
  if (refusal) return refusal;
  switch (type) {
    case action.SYSLOG_ACTION_READ:
    case action.SYSLOG_ACTION_READ_ALL:
    case action.SYSLOG_ACTION_READ_CLEAR:
      if (call.isNull(1) || length < 0) return 'EINVAL';
      if (length === 0) return 0;
      return type === action.SYSLOG_ACTION_READ ? consume(call, buffer) : readAll(call, buffer);
    case action.SYSLOG_ACTION_CLEAR:
      buffer.clearSeq = call.kernel.log.nextSeq;
      return 0;
    case action.SYSLOG_ACTION_SIZE_UNREAD:
      return unread(buffer).reduce((sum, { bytes }) => sum + bytes.length, 0);
    case action.SYSLOG_ACTION_SIZE_BUFFER:
      return LOG_BUF_LEN;
    // There is no console, so its settings change nothing.
    case action.SYSLOG_ACTION_CONSOLE_LEVEL:
      return length < 1 || length > 8 ? 'EINVAL' : 0;
    default:
      return type < 0 || type > action.SYSLOG_ACTION_SIZE_BUFFER ? 'EINVAL' : 0;
  }
}

/** check_syslog_permissions. CAP_SYS_ADMIN still serves, from before there was CAP_SYSLOG. */
export function maySyslog(task: Task, type: number): Errno | undefined {
  const onlyLooks =
    type === action.SYSLOG_ACTION_READ_ALL || type === action.SYSLOG_ACTION_SIZE_BUFFER;
  if (onlyLooks && task.kernel.sysctls.integer('kernel.dmesg_restrict') === 0) return undefined;
  return capableQuietly(task, 'CAP_SYS_ADMIN') || capable(task, 'CAP_SYSLOG') ? undefined : 'EPERM';
}

/** syslog_print_all: the newest whole records that fit. */
function readAll(call: Call, buffer: LogBuffer): number {
  const pieces = buffer.sinceClear().map(syslogBytes);
  let size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  while (size > call.int(2)) size -= pieces.shift()?.length ?? size;
  if (call.int(0) === action.SYSLOG_ACTION_READ_CLEAR) buffer.clearSeq = call.kernel.log.nextSeq;
  call.data = Buffer.concat(pieces);
  return size;
}

/** syslog_print: whole records, or part of one if not even that fits. */
function consume(call: Call, buffer: LogBuffer): Outcome {
  const waiting = unread(buffer);
  if (waiting.length === 0) return buffer.readers.wait(() => consume(call, buffer));
  const pieces = [];
  let room = call.int(2);
  for (const { seq, bytes, offset } of waiting) {
    const fits = bytes.length <= room;
    if (!fits && pieces.length > 0) break;
    pieces.push(bytes.subarray(0, room));
    [buffer.syslogSeq, buffer.syslogPartial] = fits ? [seq + 1, 0] : [seq, offset + room];
    if (!fits) break;
    room -= bytes.length;
  }
  call.data = Buffer.concat(pieces);
  return call.data.length;
}

function unread(buffer: LogBuffer): { seq: number; offset: number; bytes: Buffer }[] {
  return buffer.from(buffer.syslogSeq).map((record) => {
    const offset = record.seq === buffer.syslogSeq ? buffer.syslogPartial : 0;
    return { seq: record.seq, offset, bytes: syslogBytes(record).subarray(offset) };
  });
}
