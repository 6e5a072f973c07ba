import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';
import { Engine } from './engine.js';

/** The host's CPU scheduler. */
export class Scheduler {
  readonly engine = new Engine();

  constructor(readonly kernel: Kernel) {}

  /** Virtual time, in nanoseconds since boot. */
  get now(): number {
    return this.engine.now;
  }

  fork(_parent: Task, _child: Task): void {}

  exit(_task: Task): void {}

  /** The task sleeps in a syscall. After `timeoutNs`, `wakeUp(task, 'timeout')` is due. */
  block(_task: Task, _timeoutNs: number | undefined): void {}

  /** The task's syscall can go on: `resumeSyscall(task)` is due when it next runs. */
  wake(_task: Task): void {}
}
