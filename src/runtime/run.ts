/** Runs a container's program from its start to its end. */
import { exitGroup } from '../hostkernel/task/exit.js';
import { InputError, type Warning } from '../input/errors.js';
import type { Container } from './container/container.js';
import type { ContainerSpec, Program } from './container/spec.js';
import type { Emit } from './events.js';
import { Host } from './host.js';
import { ScriptRunner } from './script/runner.js';

export interface RunResult {
  /** What `vkrun run` exits with: the container's status, or 1 if a check failed. */
  readonly status: number;
  /** The calls that missed their expectation, or in a replay would now be refused. */
  readonly failures: number;
  readonly warnings: readonly Warning[];
}

/** Creates the container, runs it, reports its exit and destroys it. */
export async function runContainer(
  spec: ContainerSpec,
  emit: Emit,
  host = new Host(),
): Promise<RunResult> {
  const { program } = spec.process;
  if (!program) throw new InputError(nothingToRun(spec), spec.origin);
  const container = host.create(spec);
  try {
    return await runProgram(container, program, emit);
  } finally {
    container.destroy();
  }
}

/** Runs a program as the container's first process, until that has exited. */
export async function runProgram(
  container: Container,
  program: Program,
  emit: Emit,
): Promise<RunResult> {
  const { failures, warnings } = await execute(container, program, emit);
  exitGroup(container.init, { code: 0 });
  const exit = container.exitEvent();
  if (!exit) throw new Error('the container outlived its first process');
  emit(exit);
  return { status: failures > 0 && !exit.signal ? 1 : exit.status, failures, warnings };
}

async function execute(
  container: Container,
  program: Program,
  emit: Emit,
): Promise<Omit<RunResult, 'status'>> {
  if (program.kind === 'replay') {
    const { replayTrace } = await import('./replay/replay.js');
    return replayTrace(container, [program.trace], emit);
  }
  if (program.kind === 'workload') {
    const { runWorkload } = await import('./workloads/run.js');
    runWorkload(container, program, emit);
    return { failures: 0, warnings: [] };
  }
  const runner = new ScriptRunner(container.id, container.init, emit);
  try {
    runner.run(program.lines);
    runner.finish();
  } finally {
    runner.detach();
  }
  return { failures: runner.unmet, warnings: skippedWarnings(runner) };
}

export function skippedWarnings({ skipped }: ScriptRunner): Warning[] {
  const [first] = skipped;
  if (!first) return [];
  const which = skipped.length === 1 ? 'this line' : `this line and ${skipped.length - 1} more`;
  return [{ message: `${which} did not run, because the task had ended`, origin: first.origin }];
}

function nothingToRun({ process }: ContainerSpec): string {
  return process.args
    ? 'the emulator runs no machine code: run process.args with --engine runc, or give process.script, scriptFile, replay or workload'
    : 'there is nothing to run: give process.script, scriptFile, replay or workload';
}
