/** Reads one trace file, in whichever format it is. */
import type { Arch } from '../abi/arch.js';
import { AuditReader } from './audit.js';
import { detectTrace, type Detected } from './detect.js';
import { HEAD_BYTES } from './limits.js';
import type { LineReader } from './line-reader.js';
import { Lineage } from './lineage.js';
import type { TraceSink } from './record.js';
import { readChunks } from './source.js';
import { StraceReader } from './strace/reader.js';
import { SysdigReader } from './sysdig/reader.js';
import { NOT_TRACE_TEXT, type Tally } from './tally.js';

export interface FileOptions {
  readonly arch?: Arch;
  readonly container?: string;
  /** The pid in the name of a file that `strace -ff` wrote. */
  readonly pid?: number;
  readonly onBytes?: (count: number) => void;
}

export async function readFile(
  path: string,
  options: FileOptions,
  tally: Tally,
  sink: TraceSink,
): Promise<void> {
  let reader: LineReader | undefined;
  let head = '';
  let linesPassed = 0;
  // Text before the first record, as in a system log, may be of any length.
  const start = (): void => {
    const detected = detectTrace(head);
    if (detected) {
      reader = createReader(detected, options, tally, sink);
      reader.line = linesPassed;
      reader.feed(head);
    } else {
      for (const line of head.split('\n').slice(0, -1)) {
        linesPassed++;
        if (line.trim() !== '') tally.skip(NOT_TRACE_TEXT, linesPassed);
      }
    }
    head = '';
  };
  for await (const chunk of readChunks(path, options.onBytes)) {
    if (reader) reader.feed(chunk);
    else if ((head += chunk).length >= HEAD_BYTES) start();
  }
  if (!reader) start();
  reader?.end();
}

function createReader(
  detected: Detected,
  options: FileOptions,
  tally: Tally,
  sink: TraceSink,
): LineReader {
  const { format, arch, firstPid } = detected;
  const out = new Lineage(sink);
  tally.format = format;
  tally.arch = options.arch ?? arch;
  if (format.startsWith('sysdig')) return new SysdigReader(tally, out, options.container);
  if (options.container !== undefined) {
    tally.warn(`${format} does not record containers, so all of this trace is read`);
  }
  if (format === 'audit') return new AuditReader(tally, out);
  return new StraceReader(tally, out, firstPid || options.pid);
}
