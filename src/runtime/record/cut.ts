/** Streams strace's log from the workload's own execve on, without the runtime that came before. */
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../input/errors.js';

const CHUNK_BYTES = 1 << 20;
const LINE = /^(\d+) +(?:(\w+)\(|<\.\.\. (\w+) resumed>|(\+\+\+))?/;
/** What strace puts between the halves of a call that another thread's line has split. */
const SEAM = / <unfinished \.\.\.>\n\d+ +<\.\.\. \w+ resumed>/;

export class WorkloadLines implements Iterable<Uint8Array> {
  /** Known once all has been read. */
  calls = 0;
  private started = false;
  /** The first half of an execve whose result has yet to come. */
  private attempt = '';
  private failure = 'it ended before its execve';
  /** The runtime's other threads and its hooks. The execve ends them, a little after it begins. */
  private readonly strangers = new Set<string>();

  /** Without `pid`, the workload is the process on the first line. */
  constructor(
    private readonly log: string,
    private pid?: number,
  ) {}

  /** Throws at the end, having given nothing, if the workload never started. */
  *[Symbol.iterator](): Iterator<Uint8Array> {
    const fd = openSync(this.log, 'r');
    try {
      const buffer = Buffer.alloc(CHUNK_BYTES);
      let rest = '';
      for (let size; (size = readSync(fd, buffer)) > 0;) {
        const lines = (rest + buffer.toString('latin1', 0, size)).split('\n');
        rest = lines.pop() ?? '';
        yield Buffer.from(lines.map((line) => this.keep(`${line}\n`)).join(''), 'latin1');
      }
    } finally {
      closeSync(fd);
    }
    if (!this.started) throw new InputError(`the workload did not start: ${this.failure}`);
  }

  private keep(line: string): string {
    const [, pid = '', begun, resumed, exited] = LINE.exec(line) ?? [];
    this.pid ??= Number(pid);
    if (Number(pid) !== this.pid && (!this.started || this.strangers.has(pid))) {
      // Its pid may go to one of the workload's children later.
      if (exited) this.strangers.delete(pid);
      else this.strangers.add(pid);
      return '';
    }
    if (this.started) {
      if (begun) this.calls++;
      return line;
    }
    if (!/^execve(at)?$/.test(begun ?? resumed ?? '')) return '';
    this.attempt = begun ? line : (this.attempt + line).replace(SEAM, '');
    this.failure = / = -1 (.*)\n$/.exec(line)?.[1] ?? this.failure;
    this.started = line.endsWith(' = 0\n');
    this.calls = Number(this.started);
    return this.started ? this.attempt : '';
  }
}
