/** One run of a lock experiment: a fresh host, its workers, and a measurement of the steady state. */
import { isErrno, type Errno } from '../../abi/errno.js';
import { Kernel } from '../../hostkernel/kernel.js';
import { LockHost, type LockScheduler } from '../../hostkernel/locks/lock-host.js';
import type { Hardware } from '../../hostkernel/locks/memory-banks.js';
import type { Program } from '../../hostkernel/sched/program.js';
import { NS_PER_SECOND, TICK_NS } from '../../hostkernel/sched/tunables.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import { CONTEXT_SWITCH_NS, WATTS } from './hardware.js';
import { lockTable, type LockRow } from './lock-table.js';

export interface RunOptions {
  readonly scheduler?: LockScheduler;
  readonly seed?: number;
  /** The least number of engine events that a point is measured over. More gives less noise. */
  readonly events?: number;
}

export interface Measurement {
  /** Operations a second of virtual time, on all cores together. */
  readonly throughput: number;
  /** The share of the workers' time that goes on waiting for locks. */
  readonly waitShare: number;
  readonly idleShare: number;
  /** The mean number of waiters, on all locks together. */
  readonly lockQueue: number;
  /** The mean number of accesses at each bank. */
  readonly bankQueues: readonly number[];
  readonly events: Readonly<Record<EventKind, number>>;
  readonly watts: number;
  readonly microjoulesPerOperation: number;
  /** Under the aware scheduler: the cores of the special set, and the tasks confined to it. */
  readonly specialCores?: number;
  readonly lockBoundTasks?: number;
  readonly operations: number;
  readonly durationNs: number;
  readonly locks: readonly LockRow[];
}

export type EventKind = 'instruction' | 'cacheMiss' | 'lockMiss' | 'store' | 'spin';

/** The aware scheduler has settled when it has changed nothing for this long. */
const SETTLED_NS = 4 * TICK_NS;
const MAX_SEARCH_NS = 50 * TICK_NS;

export class Rig {
  readonly kernel: Kernel;
  readonly host: LockHost;
  /** Workers add one for each operation that they finish. */
  operations = 0;
  private workers = 0;

  constructor(
    cores: number,
    hardware: Hardware,
    private readonly options: RunOptions,
  ) {
    this.kernel = new Kernel({ cpus: cores, seed: options.seed ?? 1 });
    this.kernel.scheduler.costs.contextSwitchNs = CONTEXT_SWITCH_NS;
    this.host = new LockHost(this.kernel, hardware, options.scheduler ?? 'default');
  }

  /** Each worker is pinned to a core of its own, unless the aware scheduler is to move them. */
  start(task: Task, program: Program): void {
    const { scheduler } = this.kernel;
    if (!this.host.aware) scheduler.setAffinity(task, new Set([this.workers]));
    this.workers++;
    scheduler.start(task, program);
  }

  measure(defaultEvents: number): Measurement {
    const { scheduler } = this.kernel;
    const { aware } = this.host;
    const { events = defaultEvents } = this.options;
    if (aware) {
      const deadline = (): number => Math.min(aware.changedAt + SETTLED_NS, MAX_SEARCH_NS);
      scheduler.runUntil(() => scheduler.now >= deadline());
    }
    this.runRounds(events / 4, 0);
    this.host.resetCounters();
    const [began, busyBefore] = [scheduler.now, this.busyNs()];
    this.runRounds(events, aware ? TICK_NS : 0);
    return this.summarize(scheduler.now - began, this.busyNs() - busyBefore);
  }

  /** Behind a fair lock workers finish together, so only whole rounds give a true rate. */
  private runRounds(events: number, ns: number): void {
    const { engine } = this.kernel.scheduler;
    const [lastEvent, end] = [engine.events + events, engine.now + ns];
    this.operations = 0;
    engine.runUntil(() => engine.events >= lastEvent && engine.now >= end);
    const last = (Math.floor(this.operations / this.workers) + 1) * this.workers;
    if (!engine.runUntil(() => this.operations >= last)) throw new Error('the workers are stuck');
  }

  private busyNs(): number {
    this.kernel.scheduler.account();
    return this.kernel.scheduler.cpus.reduce((sum, cpu) => sum + cpu.busyNs, 0);
  }

  private summarize(durationNs: number, busyNs: number): Measurement {
    const { operations, host } = this;
    const cores = this.kernel.machine.cpus;
    const locks = lockTable(host, durationNs);
    const lockQueue = locks.reduce((sum, { waiters }) => sum + waiters, 0);
    const [busy, halted] = [busyNs / durationNs, host.halted.totalNs / durationNs];
    const idle = Math.max(0, cores - busy);
    const watts = (busy - halted) * WATTS.running + halted * WATTS.halted + idle * WATTS.idle;
    const throughput = (operations * NS_PER_SECOND) / durationNs;
    const { aware } = host;
    return {
      waitShare: lockQueue / this.workers,
      throughput,
      idleShare: idle / cores,
      lockQueue,
      bankQueues: Array.from(host.banks.queuedNs, (ns) => ns / durationNs),
      events: { ...host.counts, ...host.banks.accesses },
      watts,
      microjoulesPerOperation: (watts * 1e6) / throughput,
      ...(aware && { specialCores: aware.specialCores, lockBoundTasks: aware.lockBound.size }),
      operations,
      durationNs,
      locks,
    };
  }
}

/** A task that the host was asked to make. */
export function started(task: Task | Errno): Task {
  if (isErrno(task)) throw new InputError(`the host cannot start so many tasks (${task})`);
  return task;
}
