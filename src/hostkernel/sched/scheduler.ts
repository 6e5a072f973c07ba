import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';

/** The host's CPU scheduler. */
export class Scheduler {
  /** Virtual time, in nanoseconds since boot. */
  now = 0;

  constructor(readonly kernel: Kernel) {}

  fork(_parent: Task, _child: Task): void {}

  exit(_task: Task): void {}

  /** The task sleeps in a syscall. After `timeoutNs`, `wakeUp(task, 'timeout')` is due. */
  block(_task: Task, _timeoutNs: number | undefined): void {}

  /** The task's syscall can go on: `resumeSyscall(task)` is due when it next runs. */
  wake(_task: Task): void {}
}
