/** A record as each of the log's interfaces spells it. */
import { encodeBytes } from '../../abi/bytes.js';
import { NS_PER_SECOND, NS_PER_US } from '../sched/tunables.js';
import type { LogRecord } from './log-buffer.js';

/** The lines that dmesg prints for a record: `[    1.000000] text`. */
export function dmesgLines({ timeNs, text }: LogRecord): string[] {
  const seconds = String(Math.floor(timeNs / NS_PER_SECOND)).padStart(5);
  const micros = String(Math.floor((timeNs % NS_PER_SECOND) / NS_PER_US)).padStart(6, '0');
  return text.split('\n').map((line) => `[${seconds}.${micros}] ${line}`);
}

export function syslogBytes(record: LogRecord): Buffer {
  const lines = dmesgLines(record).map((line) => `<${priority(record)}>${line}\n`);
  return encodeBytes(lines.join(''));
}

/** msg_print_ext_body: one line whatever the text, with all but printable ASCII escaped. */
export function kmsgBytes(record: LogRecord, number: number): Buffer {
  const text = encodeBytes(record.text)
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return Buffer.from(
    `${priority(record)},${number},${Math.floor(record.timeNs / 1e3)},-;${text}\n`,
  );
}

function priority({ facility, level }: LogRecord): number {
  return facility * 8 + level;
}
