/** A fresh host with a scenario's containers on it, which carries out the steps' actions. */
import { startProcess } from '../../hostkernel/task/start.js';
import { InputError, type Warning } from '../../input/errors.js';
import type { Container } from '../container/container.js';
import { orRefuse } from '../container/process.js';
import type { Emit } from '../events.js';
import { Host } from '../host.js';
import { signalContainer } from '../lifecycle/processes.js';
import { runProgram } from '../run.js';
import { ScriptRunner } from '../script/runner.js';
import { Coverage } from './coverage.js';
import { isDeleted } from './expect-state.js';
import { failure, type Failure } from './failure.js';
import { HOST, type Scenario, type Step } from './scenario.js';

/** What a whole suite collects from its scenarios. */
export interface Gathered {
  readonly coverage?: Coverage;
  readonly warnings?: Warning[];
}

/** The container is in no state for the step. */
export class StepRefused extends InputError {}

export class Stage {
  readonly host: Host;
  /** Deleted ones stay here, so that their end can be asked about. */
  readonly containers = new Map<string, Container>();
  /** One for each subject, so that its descriptors and variables last from step to step. */
  private readonly runners = new Map<string, ScriptRunner>();
  private readonly coverage: Coverage;
  private readonly warnings: Warning[] | undefined;

  constructor(
    scenario: Scenario,
    private readonly emit: Emit,
    { coverage = new Coverage(), warnings }: Gathered = {},
  ) {
    this.coverage = coverage;
    this.warnings = warnings;
    this.host = new Host(scenario.host);
    for (const spec of scenario.containers) {
      const container = this.host.create(spec);
      warnings?.push(...container.missedDenials());
      this.containers.set(spec.id, container);
      this.runners.set(spec.id, new ScriptRunner(spec.id, container.init, emit));
    }
  }

  /** The host's own process is started when a step first needs it. */
  runnerOf(subject: string): ScriptRunner {
    let runner = this.runners.get(subject);
    if (!runner) {
      const task = orRefuse(startProcess(this.host.kernel, { flags: 0 }), 'cannot start a process');
      runner = new ScriptRunner(HOST, task, this.emit);
      this.runners.set(subject, runner);
    }
    return runner;
  }

  /** Throws an InputError if the action cannot be carried out. */
  async perform(step: Step): Promise<Failure[]> {
    const { action, subject, origin } = step;
    const container = this.containers.get(subject);
    if (action.kind === 'look') return [];
    if (container && isDeleted(container)) {
      throw new StepRefused(`${subject} has been deleted`, origin);
    }
    if (action.kind === 'run') this.runnerOf(subject).run(action.lines);
    else if (container) return this.manage(container, step);
    return [];
  }

  /** Lets the tasks that were woken go on. With `wait`, time passes until all have done what they can. */
  settle(wait: boolean): void {
    const pending = (): number =>
      [...this.runners.values()].reduce((sum, runner) => sum + runner.unfinished().length, 0);
    // What one container's task does may wake another's.
    for (let before = Infinity; pending() < before;) {
      before = pending();
      for (const runner of this.runners.values()) {
        runner.run([]);
        if (wait) runner.drain();
      }
    }
  }

  /** Ends the scenario. */
  close(): void {
    for (const { vki } of this.containers.values()) this.coverage.add(vki);
  }

  private async manage(container: Container, { action, origin }: Step): Promise<Failure[]> {
    const { id, vki } = container;
    if (action.kind === 'delete') {
      this.coverage.add(vki);
      container.destroy();
      return [];
    }
    if (!container.running) throw new StepRefused(`${id} has stopped`, origin);
    if (action.kind === 'kill') signalContainer(container, action.signal, false);
    if (action.kind === 'update') {
      if (!vki) throw new InputError(`${id} has no vKI to update`, origin);
      this.coverage.add(vki);
      vki.update(action.policy);
      this.warnings?.push(...container.missedDenials());
    }
    if (action.kind !== 'start') return [];
    const { program } = action;
    const runner = this.runnerOf(id);
    if (program.kind === 'script') {
      runner.run(program.lines);
      runner.finish();
      return [];
    }
    runner.detach();
    const { failures } = await runProgram(container, program, this.emit);
    return failures > 0
      ? [failure(origin, `calls of ${id} that were refused`, '0', String(failures))]
      : [];
  }
}
