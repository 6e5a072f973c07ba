/** `process.replay`: a trace as a container's program. The trace has the results, the policy the verdicts. */
import { rulingOn } from '../../hostkernel/syscalls/call.js';
import type { Warning } from '../../input/errors.js';
import { counted } from '../../output/counted.js';
import { Findings } from '../../tools/imgmin/findings.js';
import { followTraces } from '../../tools/imgmin/traces.js';
import type { TraceRecord } from '../../trace/record.js';
import type { Container } from '../container/container.js';
import { placeOf, syscallEvent, type Emit, type SyscallEvent } from '../events.js';
import { Judge, type Judgement } from './judge.js';

export interface ReplayResult {
  /** The calls that would now be refused. */
  readonly failures: number;
  readonly warnings: readonly Warning[];
}

/** Goes on after a denial, and even after a kill, so that it shows all that the trace runs into. */
export async function replayTrace(
  container: Container,
  paths: readonly string[],
  emit: Emit,
): Promise<ReplayResult> {
  const { image, process } = container.spec;
  const judge = new Judge(container);
  const doubts = new Findings();
  let failures = 0;
  const setting = { image, user: process.user, cwd: process.cwd };
  const { warnings } = await followTraces(paths, setting, (record, needs) => {
    const judgement = judge.judge(record, needs);
    if (judgement.refusal) failures++;
    else for (const doubt of judgement.doubts) doubts.add(record, doubt);
    emit(replayEvent(container.id, record, judgement));
  });
  const unsure = doubts.list().map(({ count, reason, first }) => ({
    message: `${counted(count, 'call')} may be refused, which the trace cannot settle: ${reason}`,
    origin: { file: first.file, line: first.line },
  }));
  return { failures, warnings: [...warnings, ...unsure] };
}

function replayEvent(container: string, record: TraceRecord, { call }: Judgement): SyscallEvent {
  const { result } = record;
  const verdict = rulingOn(call)?.verdict ?? 'log';
  if (verdict === 'log') {
    call.returned =
      result.kind === 'value' ? result.value : result.kind === 'error' ? result.errno : undefined;
    call.lacked = undefined;
  }
  const text = record.text.replace(/\) = (?:[-?\d])(?:(?!\) = ).)*$/, ')');
  return {
    ...syscallEvent(container, call),
    pid: record.pid || 1,
    call: text,
    at: placeOf(record),
  };
}
