/** Pid namespaces, and the ids that a task has in its own and in each one above it. */
import type { UserNamespace } from '../cred/user-namespace.js';
import type { Task } from './task.js';
import type { ThreadGroup } from './thread-group.js';

/** A task's ids: Linux's struct pid. A process group or a session goes on under its founder's. */
export interface Pid {
  readonly pidNamespace: PidNamespace;
  /** The id at each level of pid namespace, the host's first. */
  readonly pids: readonly number[];
}

/** Ids below this are not given out again after a wrap. */
export const RESERVED_PIDS = 300;

export class PidNamespace {
  readonly level: number;
  /** The ancestor just below the host's namespace: the container's own. None for the host. */
  readonly outermost: PidNamespace | undefined;
  /** Every task visible here, by its id in this namespace. */
  readonly tasks = new Map<number, Task>();
  /** The ids of tasks that are stored away with their container, and so are not in `tasks`. */
  readonly reserved = new Set<number>();
  lastPid = 0;
  /** Its init has exited, so no task can start in it any more. */
  dead = false;

  constructor(
    readonly id: number,
    readonly parent: PidNamespace | undefined,
    readonly userNamespace: UserNamespace,
  ) {
    this.level = parent ? parent.level + 1 : 0;
    this.outermost = parent && (parent.outermost ?? this);
  }

  /** The host's namespace first, this one last. */
  get lineage(): PidNamespace[] {
    return [...(this.parent?.lineage ?? []), this];
  }

  get taskCount(): number {
    return this.tasks.size + this.reserved.size;
  }

  /** Whether `other` is this namespace or one nested in it. */
  contains(other: PidNamespace | undefined): boolean {
    return other !== undefined && (other === this || this.contains(other.parent));
  }

  /** pid_nr_ns: 0 for what is not visible here. */
  numberOf(pid: Pid | undefined): number {
    return this.contains(pid?.pidNamespace) ? (pid?.pids[this.level] ?? 0) : 0;
  }

  /** The next free id, going round, or undefined if all below `pidMax` are taken. */
  nextPid(pidMax: number): number | undefined {
    const isFree = (pid: number): boolean => !this.tasks.has(pid) && !this.reserved.has(pid);
    for (let pid = this.lastPid + 1; pid < pidMax; pid++) if (isFree(pid)) return pid;
    for (let pid = RESERVED_PIDS; pid < pidMax; pid++) if (isFree(pid)) return pid;
    return undefined;
  }

  /** The tasks visible here that have not exited. */
  liveTasks(): Task[] {
    return [...this.tasks.values()].filter(({ exited }) => !exited);
  }
}

/** Makes a task visible under `pids`, from the host's namespace down to its own. */
export function attachPids(task: Task, pids: readonly number[]): void {
  task.pids = pids;
  for (const namespace of task.pidNamespace.lineage) {
    namespace.tasks.set(namespace.numberOf(task), task);
  }
}

export function detachPids(task: Task): void {
  for (const namespace of task.pidNamespace.lineage) {
    const pid = namespace.numberOf(task);
    if (namespace.tasks.get(pid) === task) namespace.tasks.delete(pid);
  }
}

/** Whether two ids name the same task, process group or session. */
export function samePid(a: Pid, b: Pid): boolean {
  return a.pids === b.pids;
}

/** The task that a pid argument names, where 0 means the caller. */
export function findTask(caller: Task, pid: number): Task | undefined {
  return pid === 0 ? caller : caller.pidNamespace.tasks.get(pid);
}

/** The processes that are visible in a namespace, zombies among them. */
export function processesIn(namespace: PidNamespace): ThreadGroup[] {
  return [...new Set([...namespace.tasks.values()].map((task) => task.group))];
}
