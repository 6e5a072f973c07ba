import type { UserNamespace } from '../cred/user-namespace.js';
import type { Task } from './task.js';

export class PidNamespace {
  readonly level: number;
  /** The ancestor just below the host's namespace: the container's own. None for the host. */
  readonly outermost: PidNamespace | undefined;
  /** Every task visible here, by its id in this namespace. */
  readonly tasks = new Map<number, Task>();
  lastPid = 0;

  constructor(
    readonly id: number,
    readonly parent: PidNamespace | undefined,
    readonly userNamespace: UserNamespace,
  ) {
    this.level = parent ? parent.level + 1 : 0;
    this.outermost = parent && (parent.outermost ?? this);
  }
}
