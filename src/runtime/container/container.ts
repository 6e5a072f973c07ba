import { signalName } from '../../abi/signals.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';
import { killProcess, releaseTask } from '../../hostkernel/task/exit.js';
import { startProcessIn } from '../../hostkernel/task/start.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Warning } from '../../input/errors.js';
import { missedDenials } from '../../vki/files/missed-denials.js';
import type { Vki } from '../../vki/vki.js';
import type { ExitEvent } from '../events.js';
import type { Host } from '../host.js';
import { orRefuse, prepareProcess } from './process.js';
import type { ContainerSpec, ProcessSpec } from './spec.js';
import { Console } from './stdio.js';

/** A container on a host, from its creation until it is destroyed. */
export class Container {
  vki: Vki | undefined;

  constructor(
    readonly host: Host,
    readonly spec: ContainerSpec,
    /** Its pid 1. */
    readonly init: Task,
    readonly cgroup: Cgroup = init.cgroup,
    /** What its processes have written to their standard output and error. */
    readonly console = new Console(),
  ) {}

  get id(): string {
    return this.spec.id;
  }

  get running(): boolean {
    return this.init.group.threads.size > 0;
  }

  /** Starts a further process in it, like the first but for `changes`. */
  spawn(changes: Partial<ProcessSpec> = {}): Task {
    const task = orRefuse(startProcessIn(this.init), `cannot start a process in ${this.id}`);
    try {
      prepareProcess(this, task, { ...this.spec.process, ...changes });
    } catch (error) {
      killProcess(task);
      releaseTask(task);
      throw error;
    }
    return task;
  }

  /** Warnings of the denials in its vKI that miss the files that they were meant for. */
  missedDenials(): Warning[] {
    return this.vki ? missedDenials(this.init, this.vki.policy.files.rules) : [];
  }

  /** How one of its processes ended; undefined while it runs. */
  exitEvent({ group }: Task = this.init): ExitEvent | undefined {
    const ended = group.threads.size === 0 ? group.exitStatus : undefined;
    if (!ended) return undefined;
    const event = { event: 'exit', container: this.id } as const;
    if ('code' in ended) return { ...event, status: ended.code };
    return { ...event, status: 128 + ended.signal, signal: signalName(ended.signal) };
  }

  /** Kills what is left, unloads its vKI and frees all that it held. */
  destroy(): void {
    killProcess(this.init);
    releaseTask(this.init);
    if (this.vki) this.host.vkm?.unloadVki(this.vki);
    this.vki = undefined;
    this.cgroup.parent?.children.delete(this.cgroup.name);
    if (this.host.containers.get(this.id) === this) this.host.containers.delete(this.id);
  }
}
