/** Streams strace, sysdig and audit files to a sink, as one kind of record. */
import type { Arch } from '../abi/arch.js';
import { InputError, type Warning } from '../input/errors.js';
import { displayName } from '../input/text.js';
import { readFile, type FileOptions } from './read-file.js';
import type { TraceSink } from './record.js';
import { SetupFilter } from './runtime-setup.js';
import { Tally, type FileSummary } from './tally.js';
import { groupTraces, totalSize, type TraceFile } from './trace-set.js';

export interface ReadOptions {
  /** Instead of detecting it. Audit records state their own. */
  readonly arch?: Arch;
  /** Of a sysdig capture, read only the container with this name or id. */
  readonly container?: string;
  /** Told of bytes read. `total` leaves out pipes, whose size is not known. */
  readonly onProgress?: (done: number, total: number) => void;
}

export interface TraceSummary {
  readonly files: readonly FileSummary[];
  readonly calls: number;
  readonly warnings: readonly Warning[];
}

/** A path is a file, plain or gzip, or `-` for standard input. A trace with no call is refused. */
export async function readTraces(
  paths: readonly string[],
  options: ReadOptions,
  sink: TraceSink,
): Promise<TraceSummary> {
  if (paths.length === 0) throw new InputError('no trace was given');
  const total = totalSize(paths);
  let done = 0;
  const onBytes = (count: number): void => options.onProgress?.((done += count), total);
  const warnings: Warning[] = [];
  const files: FileSummary[] = [];
  for (const trace of await groupTraces(paths)) {
    const tallies = await readTrace(trace, { ...options, onBytes }, warnings, sink);
    requireCalls(tallies);
    for (const tally of tallies) files.push(tally.summary());
  }
  return { files, calls: files.reduce((sum, file) => sum + file.calls, 0), warnings };
}

async function readTrace(
  trace: readonly TraceFile[],
  options: FileOptions,
  warnings: Warning[],
  sink: TraceSink,
): Promise<Tally[]> {
  const filter = new SetupFilter(sink);
  const tallies: Tally[] = [];
  let { arch } = options;
  for (const { path, pid } of trace) {
    const tally = new Tally(displayName(path), warnings);
    if (tallies.push(tally) === 1) sink.begin?.(tally.file);
    filter.tally = tally;
    await readFile(path, { ...options, arch, pid }, tally, filter);
    // A thread's few calls may not show its architecture; its ancestor's do.
    if (tally.calls > 0) arch ??= tally.arch;
  }
  return tallies;
}

function requireCalls(tallies: readonly Tally[]): void {
  const [first] = tallies;
  if (!first || tallies.some((tally) => tally.calls > 0)) return;
  const [skipped] = first.skipped;
  let reason = 'has no system call in it; expected the output of strace or sysdig, or an audit log';
  if (first.unnamed > 0) reason = 'has no system call with a known name';
  if (first.runtimeCalls > 0) {
    reason = "has only a container runtime's own calls; trace its children too, with strace -f";
  }
  throw new InputError(reason, { file: first.file, line: skipped?.lines[0] });
}
