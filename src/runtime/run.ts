/** Runs a container's program from its start to its end. */
import { exitGroup } from '../hostkernel/task/exit.js';
import type { Task } from '../hostkernel/task/task.js';
import type { ScriptLine } from '../trace/script.js';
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

type Outcome = Omit<RunResult, 'status'>;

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
    const missed = container.missedDenials();
    const result = await runProgram(container, program, emit);
    return { ...result, warnings: [...missed, ...result.warnings] };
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
  return endProcess(container, container.init, await execute(container, program, emit), emit);
}

/** Has a process exit with 0, unless it has ended already, and reports how it ended. */
export function endProcess(
  container: Container,
  task: Task,
  { failures, warnings }: Outcome,
  emit: Emit,
): RunResult {
  exitGroup(task, { code: 0 });
  const exit = container.exitEvent(task);
  if (!exit) throw new Error('a process outlived its exit');
  emit(exit);
  return { status: failures > 0 && !exit.signal ? 1 : exit.status, failures, warnings };
}

/** Runs a program in the container's first process. With `stay`, a script's end is not its exit. */
export async function execute(
  container: Container,
  program: Program,
  emit: Emit,
  stay = false,
): Promise<Outcome> {
  if (program.kind === 'replay') {
    const { replayTrace } = await import('./replay/replay.js');
    return replayTrace(container, [program.trace], emit);
  }
  if (program.kind === 'workload') {
    const { runWorkload } = await import('./workloads/run.js');
    runWorkload(container, program, emit);
    return { failures: 0, warnings: [] };
  }
  if (program.lines.length === 0) {
    const warning = { message: 'the script has no call in it', origin: program.origin };
    return { failures: 0, warnings: [warning] };
  }
  return runLines(container.id, container.init, program.lines, emit, stay);
}

/** Runs a script in a process. The calls that are still asleep at its end are interrupted. */
export function runLines(
  id: string,
  task: Task,
  lines: readonly ScriptLine[],
  emit: Emit,
  stay = false,
): Outcome {
  const runner = new ScriptRunner(id, task, emit);
  try {
    runner.run(lines);
    if (stay) runner.interrupt();
    else runner.finish();
  } finally {
    runner.detach();
  }
  return { failures: runner.unmet, warnings: skippedWarnings(runner) };
}

function skippedWarnings({ skipped }: ScriptRunner): Warning[] {
  const [first] = skipped;
  if (!first) return [];
  const which = skipped.length === 1 ? 'this line' : `this line and ${skipped.length - 1} more`;
  return [{ message: `${which} did not run, because the task had ended`, origin: first.origin }];
}

export function nothingToRun({ process }: ContainerSpec): string {
  return process.args
    ? 'the emulator runs no machine code: run process.args with --engine runc, or give process.script, scriptFile, replay or workload'
    : 'there is nothing to run: give process.script, scriptFile, replay or workload';
}
