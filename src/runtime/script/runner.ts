/**
 * Runs a script's lines in order. A line waits for its own task alone: while that task computes or
 * sleeps, virtual time passes, and if nothing but a later line can wake it, the later lines go first.
 */
import type { KernelObserver } from '../../hostkernel/kernel.js';
import type { Call } from '../../hostkernel/syscalls/call.js';
import { enterSyscall, resumeSyscall } from '../../hostkernel/syscalls/entry.js';
import { syscallRow } from '../../hostkernel/syscalls/table.js';
import { exitGroup, exitTask, killProcess } from '../../hostkernel/task/exit.js';
import { abandonSyscall } from '../../hostkernel/syscalls/settle.js';
import { wakeUp } from '../../hostkernel/syscalls/wait.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import { makesTask } from '../../trace/lineage.js';
import type { CallLine, ScriptLine } from '../../trace/script.js';
import {
  containerPid,
  noticeEvent,
  placeOf,
  syscallEvent,
  type Emit,
  type SyscallEvent,
} from '../events.js';
import { DIRECTIVES } from './directives.js';
import { unmetExpectation } from './expectation.js';
import { Variables } from './variables.js';

export class ScriptRunner {
  readonly variables = new Variables();
  /** How many calls gave another result than their line expects. */
  unmet = 0;
  /** The lines that did not run because their task had ended. */
  readonly skipped: ScriptLine[] = [];
  /** How each line's call ended, once it has. */
  readonly results = new WeakMap<ScriptLine, SyscallEvent>();
  private readonly latest = new WeakMap<Task, SyscallEvent>();
  /** By the pid that the script uses. Tasks stay here after they are reaped. */
  private readonly tasks = new Map<number, Task>();
  /** The line that each sleeping task is in, and the lines that wait behind it. */
  private readonly inCall = new Map<Task, CallLine>();
  private readonly waiting = new Map<Task, ScriptLine[]>();
  private started = false;
  private forkFailed = false;
  private readonly observer: KernelObserver = {
    syscall: (call) => this.report(call),
    notice: (notice) => {
      const inside = notice.task.pidNamespace.outermost === this.main.pidNamespace.outermost;
      if (inside) this.emit(noticeEvent(this.container, notice));
    },
  };

  /** `main` makes the calls of the lines that name no pid. Call `finish` or `detach` when done. */
  constructor(
    private readonly container: string,
    readonly main: Task,
    private readonly emit: Emit,
  ) {
    main.kernel.observers.add(this.observer);
  }

  /** May be called again with more lines, or with none to let woken tasks go on. */
  run(lines: readonly ScriptLine[]): void {
    this.catchUp();
    for (const line of lines) {
      const task = this.main.group.threads.size > 0 ? this.taskOf(line) : this.main;
      const behind = this.waiting.get(task);
      if (behind) behind.push(line);
      else if (this.advanceUntil(() => this.isFree(task))) this.execute(task, line);
      else this.waiting.set(task, [line]);
      this.catchUp();
    }
  }

  /** Lets time pass until every task has done all that it can do without help. */
  drain(): void {
    this.advanceUntil(
      () => this.inCall.size === 0 && this.allTasks().every((task) => this.isFree(task)),
    );
  }

  /** Ends the script: a task with nothing left to do exits with 0, and the main one last. */
  finish(): void {
    const { main } = this;
    for (this.drain(); !this.isFree(main); this.drain()) {
      const idle = this.allTasks().findLast((task) => !task.exited && this.isFree(task));
      if (idle) exitTask(idle, { code: 0 });
      else this.giveUp();
    }
    exitGroup(main, { code: 0 });
    this.interrupt();
    this.detach();
  }

  /**
   * Lets time pass, and then ends each sleep as a handled signal would, since no later line is coming
   * to wake it. The lines that waited behind it run.
   */
  interrupt(): void {
    this.catchUp();
    for (this.drain(); this.inCall.size > 0; this.drain()) {
      for (const [task, { call, origin }] of [...this.inCall].slice(0, 1)) {
        const message = `${call.name} at ${placeOf(origin)} is still asleep at the script's end, so it is interrupted`;
        task.kernel.notify({ event: 'interrupt', task, message, details: {} });
        const asleep = task.call;
        wakeUp(task, 'signal');
        this.catchUp();
        if (task.call === asleep) abandonSyscall(task);
      }
    }
  }

  /** The lines whose call sleeps, and then those that wait behind one. */
  unfinished(): ScriptLine[] {
    return [...this.inCall.values(), ...[...this.waiting.values()].flat()];
  }

  /** Whether a task or a variable that later lines count on may be missing, through no fault of theirs. */
  get derailed(): boolean {
    return this.forkFailed || this.skipped.length + this.waiting.size + this.inCall.size > 0;
  }

  /** Stops reporting, and leaves the tasks as they are. */
  detach(): void {
    this.main.kernel.observers.delete(this.observer);
  }

  private execute(task: Task, line: ScriptLine): void {
    const { origin } = line;
    if (task.exited) {
      this.skipped.push(line);
    } else if (line.kind === 'directive') {
      const number = (word: string | undefined): bigint => this.variables.number(word, origin);
      const lastCall = this.latest.get(task);
      DIRECTIVES[line.name]?.({ task, words: line.words, origin, number, lastCall });
    } else {
      const { name, args } = line.call;
      const kinds = syscallRow(name).args;
      const values = args.map((arg, n) =>
        this.variables.substitute(arg, origin, kinds[n] === 'out'),
      );
      this.inCall.set(task, line);
      enterSyscall(task, { name, args: values });
    }
  }

  private report(call: Call): void {
    const line = this.inCall.get(call.task);
    if (!line) return;
    this.inCall.delete(call.task);
    this.variables.bind(line, call);
    const expected = unmetExpectation(line.call.expected, call.returned);
    if (expected !== undefined) this.unmet++;
    const source = {
      call: line.call.text,
      at: placeOf(line.origin),
      ...(expected && { expected }),
    };
    const event = { ...syscallEvent(this.container, call), ...source };
    this.results.set(line, event);
    this.latest.set(call.task, event);
    this.emit(event);
    if (makesTask(call.name)) this.noteChild(line, call);
  }

  /** In an excerpt of a real trace, later lines know the child by the pid that it had there. */
  private noteChild({ call: { expected } }: CallLine, { task, returned }: Call): void {
    const child = typeof returned === 'number' && task.pidNamespace.tasks.get(returned);
    this.forkFailed ||= !child;
    if (!child) return;
    this.tasks.set(
      expected?.kind === 'value' ? Number(expected.value) : containerPid(child),
      child,
    );
  }

  private taskOf({ pid: written, origin }: ScriptLine): Task {
    const first = !this.started;
    this.started = true;
    if (written === undefined) return this.main;
    const pid =
      typeof written === 'number' ? written : Number(this.variables.get(written.variable, origin));
    const live = this.main.pidNamespace.tasks.get(pid);
    // Such an excerpt begins with a pid of its own, too.
    const task = this.tasks.get(pid) ?? live ?? (first ? this.main : undefined);
    if (!task) {
      throw new InputError(
        `there is no task ${pid} in the container: fork or clone makes one`,
        origin,
      );
    }
    this.tasks.set(pid, task);
    return task;
  }

  /** Finishes the calls of woken tasks, and runs the lines that waited for them. */
  private catchUp(): void {
    for (let progress = true; progress;) {
      progress = false;
      for (const task of [...this.inCall.keys()]) {
        if (!task.call?.wakeReason) continue;
        resumeSyscall(task);
        progress = true;
      }
      for (const [task, lines] of this.waiting) {
        const line = this.isFree(task) ? lines.shift() : undefined;
        if (lines.length === 0) this.waiting.delete(task);
        if (line) this.execute(task, line);
        progress ||= line !== undefined;
      }
    }
  }

  /** False if the condition cannot come true by waiting. */
  private advanceUntil(done: () => boolean): boolean {
    const canGoOn = (): boolean =>
      [...this.inCall.keys()].some((task) => task.call?.wakeReason) ||
      [...this.waiting.keys()].some((task) => this.isFree(task));
    while (!done()) {
      if (!this.main.kernel.scheduler.runUntil(() => done() || canGoOn())) return false;
      this.catchUp();
    }
    return true;
  }

  private isFree(task: Task): boolean {
    return task.exited || (!task.call && !task.kernel.scheduler.isBusy(task));
  }

  private allTasks(): Task[] {
    return [...new Set([this.main, ...this.tasks.values()])];
  }

  private giveUp(): void {
    const { main } = this;
    const line = this.inCall.get(main);
    const where = line ? `${line.call.name} at ${placeOf(line.origin)}` : 'the task';
    const message = `${where} would wait forever, so the process is killed`;
    main.kernel.notify({ event: 'deadlock', task: main, message, details: {} });
    killProcess(main);
  }
}
