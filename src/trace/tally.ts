/** The account of one trace: what was read, and what was not and why. */
import type { Arch } from '../abi/arch.js';
import type { Warning } from '../input/errors.js';

export type TraceFormat = 'strace' | 'strace-summary' | 'sysdig' | 'sysdig-json' | 'audit';

export interface Skipped {
  readonly reason: string;
  count: number;
  /** The first few of them. */
  readonly lines: number[];
}

export interface FileSummary {
  readonly file: string;
  readonly format: TraceFormat;
  /** That of the first process. A record has its own, which differs for a 32-bit child. */
  readonly arch: Arch;
  readonly calls: number;
  readonly skipped: readonly Skipped[];
  /** Calls that the tracer or vkernel has no name for. A policy made from the trace lacks them. */
  readonly unnamed: number;
  /** Calls with which the container runtime set the container up. They are left out. */
  readonly runtimeCalls: number;
}

export const NOT_TRACE_TEXT = 'not part of the trace';

const LINES_KEPT = 5;

export class Tally implements FileSummary {
  format: TraceFormat = 'strace';
  arch: Arch = 'x86_64';
  calls = 0;
  readonly skipped: Skipped[] = [];
  unnamed = 0;
  runtimeCalls = 0;

  constructor(
    readonly file: string,
    private readonly warnings: Warning[] = [],
  ) {}

  skip(reason: string, line: number): void {
    let entry = this.skipped.find((each) => each.reason === reason);
    if (!entry) this.skipped.push((entry = { reason, count: 0, lines: [] }));
    if (entry.count++ >= LINES_KEPT) return;
    // A line that began like a call is given up only after those that follow it.
    entry.lines.push(line);
    entry.lines.sort((a, b) => a - b);
  }

  skipUnnamed(line: number): void {
    this.unnamed++;
    this.skip('a call with no known name', line);
  }

  warn(message: string, line?: number): void {
    this.warnings.push({ message, origin: { file: this.file, line } });
  }

  summary(): FileSummary {
    const { file, format, arch, calls, skipped, unnamed, runtimeCalls } = this;
    return { file, format, arch, calls, skipped, unnamed, runtimeCalls };
  }
}
