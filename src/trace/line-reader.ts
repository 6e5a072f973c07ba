/** What the readers of all trace formats share: cutting chunks into numbered lines. */
import type { Lineage } from './lineage.js';
import type { Tally } from './tally.js';

export abstract class LineReader {
  /** The number of the line being read. */
  line = 0;

  constructor(
    protected readonly tally: Tally,
    protected readonly out: Lineage,
  ) {}

  feed(chunk: string): void {
    const { length } = chunk;
    for (let start = 0; start < length;) {
      const newline = chunk.indexOf('\n', start);
      const end = newline < 0 ? length : newline;
      this.line++;
      this.readLine(chunk, start, end);
      start = end + 1;
    }
  }

  /** The file has ended: hand on the calls that were waiting for more. */
  end(): void {
    this.out.releaseAll();
  }

  protected abstract readLine(chunk: string, start: number, end: number): void;
}
