import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTraces, type ReadOptions } from '../../src/trace/read.js';
import type { TraceRecord } from '../../src/trace/record.js';
import { formatValue } from '../../src/trace/strace/format.js';
import { tempDir } from '../support/cli.js';

export const scratch = tempDir();

export function write(name: string, content: string | Uint8Array) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

/** `7 close(3) = 0`, with every argument and the result as numbers. */
export function brief({ pid, name, args, returned }: TraceRecord) {
  return `${pid} ${name}(${args.map(formatValue).join(', ')}) = ${returned ?? '?'}`;
}

export async function readPaths(paths: string[], options: ReadOptions = {}) {
  const records: TraceRecord[] = [];
  const events: string[] = [];
  const summary = await readTraces(paths, options, {
    begin: () => events.push('begin'),
    exit: (pid) => events.push(`${pid} ended`),
    syscall(record) {
      records.push(record);
      events.push(`${record.pid} ${record.name}`);
    },
  });
  const names = records.map((record) => record.name);
  return { records, events, names, calls: records.map(brief), summary, file: summary.files[0]! };
}

export function readLines(lines: string[], options: ReadOptions = {}) {
  return readPaths([write('trace', `${lines.join('\n')}\n`)], options);
}
