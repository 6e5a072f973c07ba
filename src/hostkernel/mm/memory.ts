import type { Errno } from '../../abi/errno.js';
import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';

/** The host's memory manager. */
export class Memory {
  constructor(readonly kernel: Kernel) {}

  /** Gives a new task its address space: the parent's own with CLONE_VM, else a copy. */
  fork(_parent: Task, _child: Task, _shareVm: boolean): Errno | undefined {
    return undefined;
  }

  /** Replaces the task's address space with an empty one. */
  exec(_task: Task): void {}

  exit(_task: Task): void {}
}
