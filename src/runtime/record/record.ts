/** Records what a real command or container does, as a trace that the minimizer reads. */
import { InputError, type Warning } from '../../input/errors.js';
import { checkWritable, writeFileAtomic } from '../../output/atomic-file.js';
import type { Blueprint } from '../runc/blueprint.js';
import { requireTool } from '../runc/tools.js';
import { until, withWorkspace, type Workspace } from '../runc/workspace.js';
import { WorkloadLines } from './cut.js';
import { startProbe } from './probe.js';
import { stopTracees } from './stop.js';
import { traceCommand, traceContainer, type Tracing } from './strace.js';

export type TraceSubject =
  | { readonly command: readonly string[] }
  | { readonly container: Blueprint; readonly runtime?: string | undefined };

export interface RecordOptions {
  /** The trace's file; `-` is standard output. */
  readonly output: string;
  /** Stop the workload after this long. */
  readonly durationMs?: number | undefined;
  /** A shell command that exercises the workload, which is stopped when that ends. */
  readonly probe?: string | undefined;
  /** Send the workload's standard output to standard error. */
  readonly quietStdout?: boolean;
  readonly warn?: (warnings: readonly Warning[]) => void;
}

export interface Recording {
  /** Null if a signal cut a timed or probed recording short, and nothing was written. */
  readonly output: string | null;
  readonly calls: number;
  readonly endedBy: 'exit' | 'duration' | 'probe' | 'signal';
  /** The workload's exit status, if it ended by itself. */
  readonly status?: number;
  readonly probeStatus?: number;
  readonly signal?: string;
  /** `UID:GID` of a first process that was not root's, which no trace shows. */
  readonly user?: string;
}

type Ending = Omit<Recording, 'output' | 'calls'>;

export async function recordTrace(
  subject: TraceSubject,
  options: RecordOptions,
): Promise<Recording> {
  const { output, durationMs, probe, warn = (): void => undefined } = options;
  if (durationMs !== undefined && !(durationMs > 0)) {
    throw new InputError('the duration must be more than 0');
  }
  checkWritable(output);
  requireTool('strace');
  if (probe !== undefined && 'container' in subject) requireTool('nsenter');
  const stdout = options.quietStdout || output === '-' ? 2 : 1;
  return withWorkspace(async (workspace) => {
    const tracing = await ('command' in subject
      ? traceCommand(subject.command, workspace, stdout)
      : traceContainer(subject.container, subject.runtime, workspace, { stdout, warn }));
    const signal = workspace.interruption;
    if (!tracing) return { output: null, calls: 0, endedBy: 'signal', signal };

    const ending = await awaitEnd(tracing, workspace, options);
    await stopTracees(tracing);
    const status = await tracing.status();
    const hadPlannedEnd = durationMs !== undefined || probe !== undefined;
    if (ending.endedBy === 'signal' && hadPlannedEnd) return { output: null, calls: 0, ...ending };

    const lines = new WorkloadLines(tracing.log, tracing.initPid);
    writeFileAtomic(output, lines);
    const written = { output, calls: lines.calls, ...ending, user: userOf(subject) };
    return ending.endedBy === 'exit' ? { ...written, status } : written;
  });
}

async function awaitEnd(
  tracing: Tracing,
  workspace: Workspace,
  { durationMs = Infinity, probe: command }: RecordOptions,
): Promise<Ending> {
  const deadline = performance.now() + durationMs;
  const interrupted = (): boolean =>
    workspace.interruption !== undefined || performance.now() >= deadline;
  const over = (): boolean => interrupted() || tracing.hasEnded();
  const probe =
    command === undefined ? undefined : await startProbe(command, tracing, workspace, over);
  await until(() => over() || probe?.status() !== undefined);
  const byItself = tracing.hasEnded();
  // A probe may end the workload itself, as `redis-cli shutdown` does.
  if (probe && byItself) await until(() => interrupted() || probe.status() !== undefined);
  const probeStatus = probe?.status();
  probe?.stop();
  const { interruption: signal } = workspace;
  if (signal) return { endedBy: 'signal', signal };
  if (byItself) return { endedBy: 'exit', probeStatus };
  return probeStatus === undefined ? { endedBy: 'duration' } : { endedBy: 'probe', probeStatus };
}

function userOf(subject: TraceSubject): string | undefined {
  const own = { uid: process.geteuid?.(), gid: process.getegid?.() };
  const { uid = 0, gid = 0 } =
    'command' in subject ? own : (subject.container.config.process.user ?? {});
  return uid === 0 ? undefined : `${uid}:${gid}`;
}
