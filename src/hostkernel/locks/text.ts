/** The hookable function by which a module gives a container locks of its own. */
import type { Task } from '../task/task.js';

export interface LockText {
  /** Whose copy of a global lock a task takes. Tasks contend only if they get the same owner. */
  lock_owner: (task: Task, name: string) => object;
}

export const lockText: LockText = {
  lock_owner: (task) => task.kernel,
};
