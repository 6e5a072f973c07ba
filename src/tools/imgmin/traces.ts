/** Reads traces for the minimizer, the checker and the report, each call with what it needed. */
import type { Arch } from '../../abi/arch.js';
import { Follower } from '../../hostkernel/recorded/follower.js';
import type { Needs } from '../../hostkernel/recorded/needs.js';
import type { RecordedSetting } from '../../hostkernel/recorded/system.js';
import type { Warning } from '../../input/errors.js';
import { counted } from '../../output/counted.js';
import { startProgress, type Progress } from '../../output/progress.js';
import { readTraces, type TraceSummary } from '../../trace/read.js';
import type { TraceRecord } from '../../trace/record.js';
import type { FileSummary } from '../../trace/tally.js';
import { totalSize } from '../../trace/trace-set.js';

export interface TraceOptions extends RecordedSetting {
  /** Instead of detecting it. */
  readonly arch?: Arch | undefined;
  /** Of a sysdig capture, read only the container with this name or id. */
  readonly container?: string | undefined;
  /** Shows a progress bar, if standard error is a terminal. */
  readonly progress?: boolean | undefined;
}

/** A line of a trace. */
export interface Evidence {
  readonly file: string;
  readonly line: number;
  /** The call as the trace spells it, cut short if it is long. */
  readonly call: string;
}

const MAX_CALL_TEXT = 240;

/** The summary's warnings include what was skipped and what had to be assumed. */
export async function followTraces(
  paths: readonly string[],
  options: TraceOptions,
  visit: (record: TraceRecord, needs: Needs) => void,
): Promise<TraceSummary> {
  const follower = new Follower(options);
  const progress = options.progress ? await progressOver(paths) : undefined;
  try {
    const { arch, container } = options;
    const summary = await readTraces(
      paths,
      { arch, container, onProgress: progress?.update },
      {
        begin: () => follower.begin(),
        syscall: (record) => visit(record, follower.follow(record)),
        exit: (pid) => follower.exit(pid),
      },
    );
    const warnings = [
      ...summary.warnings,
      ...summary.files.flatMap(skipWarnings),
      ...follower.assumptions.values(),
    ];
    return { ...summary, warnings };
  } finally {
    progress?.stop();
  }
}

export function evidenceOf({ file, line, text }: TraceRecord): Evidence {
  const call = text.length > MAX_CALL_TEXT ? `${text.slice(0, MAX_CALL_TEXT)}...` : text;
  // A copy, since a slice would keep the whole chunk of the trace alive.
  return { file, line, call: Buffer.from(call).toString() };
}

function progressOver(paths: readonly string[]): Promise<Progress> {
  const title = paths.length === 1 ? String(paths[0]) : counted(paths.length, 'trace');
  return startProgress(title, totalSize(paths));
}

function skipWarnings({ file, skipped, runtimeCalls }: FileSummary): Warning[] {
  const warnings: Warning[] = skipped.map(({ reason, count, lines }) => {
    const others =
      count > 1 ? ` (lines ${lines.join(', ')}${count > lines.length ? ', ...' : ''})` : '';
    return {
      message: `skipped ${counted(count, 'line')}: ${reason}${others}`,
      origin: { file, line: lines[0] },
    };
  });
  if (runtimeCalls === 0) return warnings;
  const message = `left out ${counted(runtimeCalls, 'call')} with which the runtime set the container up`;
  return [...warnings, { message, origin: { file } }];
}
