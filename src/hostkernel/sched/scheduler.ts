/** The host's CPU scheduler: who is runnable and where. Its CPUs do the running. */
import { SCHED_NORMAL } from '../../abi/constants/sched.js';
import { FutexTable } from '../futex/table.js';
import type { Kernel } from '../kernel.js';
import { wakeUp } from '../syscalls/wait.js';
import type { Cgroup } from '../task/cgroup.js';
import type { Task } from '../task/task.js';
import { Balancer, permits } from './balancer.js';
import { Cpu } from './cpu.js';
import { Engine, Timer } from './engine.js';
import { installSchedFiles } from './files.js';
import type { Program } from './program.js';
import { isRealTime, type SchedAttributes } from './sched-entity.js';
import { narrow, TaskGroup } from './task-group.js';
import { bootTunables, DEFAULT_COSTS, type Costs, type Tunables } from './tunables.js';

/** A timer that would expire this late never does. */
const KTIME_MAX = 2 ** 63;

export interface SchedObserver {
  /** A timer tick on a CPU that is running a task. */
  tick?(cpu: Cpu): void;
  /** An absent task is the idle one. */
  switched?(cpu: Cpu, previous: Task | undefined, next: Task | undefined): void;
}

export class Scheduler {
  readonly engine = new Engine();
  readonly costs: Costs = { ...DEFAULT_COSTS };
  readonly tunables: Tunables;
  readonly observers: SchedObserver[] = [];
  readonly rootGroup: TaskGroup;
  readonly cpus: readonly Cpu[];
  readonly balancer: Balancer;
  /** The host's table of tasks that sleep on futexes. */
  readonly futexes: FutexTable;
  /** The CPU that is taking a task's step, from which any wake-up then comes. */
  stepping: Cpu | undefined;
  private readonly groups = new WeakMap<Cgroup, TaskGroup>();

  constructor(readonly kernel: Kernel) {
    this.tunables = bootTunables(kernel.machine.cpus);
    this.rootGroup = this.groupOf(kernel.rootCgroup);
    this.cpus = Array.from({ length: kernel.machine.cpus }, (_, id) => new Cpu(this, id));
    this.balancer = new Balancer(this);
    this.futexes = new FutexTable(this);
    installSchedFiles(kernel);
  }

  /** Virtual time, in nanoseconds since boot. */
  get now(): number {
    return this.engine.now;
  }

  /** Advances virtual time until `done`. False when nothing more can happen before that. */
  runUntil(done: () => boolean): boolean {
    return this.engine.runUntil(done);
  }

  /** Brings every CPU's, task's and group's time up to now. */
  account(): void {
    for (const cpu of this.cpus) cpu.account();
  }

  groupOf(cgroup: Cgroup): TaskGroup {
    let group = this.groups.get(cgroup);
    if (!group) {
      group = new TaskGroup(this, cgroup, cgroup.parent && this.groupOf(cgroup.parent));
      this.groups.set(cgroup, group);
    }
    return group;
  }

  /** The CPUs that a task may run on. Absent: all. */
  allowedCpus({ se, cgroup }: Task): ReadonlySet<number> | undefined {
    const group = se.group?.cgroup === cgroup ? se.group : this.groupOf(cgroup);
    return narrow(group.effectiveCpus, se.affinity);
  }

  /** sched_fork. The child uses no CPU until it is given a program or work. */
  fork(parent: Task, child: Task): void {
    const { attributes, affinity } = parent.se;
    child.se.affinity = affinity;
    child.se.attributes = attributes.resetOnFork ? afterReset(attributes) : attributes;
  }

  exit(task: Task): void {
    const { se } = task;
    if (se.runnable) this.deactivate(task);
    if (se.timeout) this.engine.cancel(se.timeout);
    task.group.leader.se.exitedThreadsNs += se.runtimeNs;
    se.program = se.waiting = undefined;
    se.workNs = 0;
  }

  /** The task sleeps in a syscall, once it has done any work that it was charged in it. */
  block(task: Task, timeoutNs: number | undefined): void {
    const { se } = task;
    if (se.runnable && se.workNs === 0) this.deactivate(task);
    if (timeoutNs === undefined || this.now + timeoutNs >= KTIME_MAX) return;
    this.engine.arm((se.timeout ??= new Timer(() => wakeUp(task, 'timeout'))), timeoutNs);
  }

  /** The task's syscall can go on. A program's does when it next runs, a script's when told to. */
  wake(task: Task): void {
    const { se } = task;
    if (se.timeout) this.engine.cancel(se.timeout);
    if (se.program && !se.runnable) this.activate(task);
  }

  /** Has a task run a program, and exit at its end. */
  start(task: Task, program: Program): void {
    task.se.program = program;
    if (!task.se.runnable) this.activate(task);
  }

  /** Queues CPU work for a task, and returns at once. */
  compute(task: Task, ns: number): void {
    if (ns <= 0 || task.exited) return;
    this.retime(task, () => (task.se.workNs += ns));
    if (!task.se.runnable) this.activate(task);
  }

  isBusy(task: Task): boolean {
    return task.se.workNs > 0;
  }

  /** Adds time spent in the kernel to a program's work. A script's calls take no time. */
  charge(task: Task, ns: number): void {
    if (task.se.program) this.retime(task, () => (task.se.workNs += ns));
  }

  /** From now on the task does `speed` nanoseconds of work in each one on a CPU. */
  setSpeed(task: Task, speed: number): void {
    this.retime(task, () => (task.se.speed = speed));
  }

  /** Makes a running task wait for {@link resume}. */
  suspend(task: Task, how: 'spinning' | 'parked'): void {
    if (how === 'parked') this.deactivate(task);
    else this.engine.release();
    task.se.waiting = how;
  }

  /** Ends a task's SPIN or PARK. It does nothing to a task that is in neither. */
  resume(task: Task): void {
    const { se } = task;
    const { waiting } = se;
    se.waiting = undefined;
    if (waiting === 'parked') this.activate(task);
    if (waiting !== 'spinning') return;
    this.engine.hold();
    if (se.cpu?.current === task) se.cpu.kick();
  }

  yield(task: Task): void {
    const { cpu } = task.se;
    if (cpu?.current !== task) return;
    cpu.account();
    cpu.queueOf(task).yield(task);
    cpu.resched();
  }

  setAttributes(task: Task, changes: Partial<SchedAttributes>): void {
    const { se } = task;
    const change = (): void => void (se.attributes = { ...se.attributes, ...changes });
    if (se.runnable) se.cpu?.requeue(task, change);
    else change();
  }

  setAffinity(task: Task, cpus: ReadonlySet<number> | undefined): void {
    task.se.affinity = cpus;
    this.confine(task);
  }

  /** To be called when a task's cgroup is another, or allows other CPUs. */
  cgroupChanged(task: Task): void {
    if (task.se.group?.cgroup !== task.cgroup) this.setAttributes(task, {});
    this.confine(task);
  }

  /** Moves a task at once, even a running one. One that sleeps wakes there. */
  migrate(task: Task, target: Cpu): void {
    const { se } = task;
    if (se.cpu === target) return;
    if (!se.runnable) return void (se.cpu = target);
    se.cpu?.dequeue(task, 'move');
    target.enqueue(task, 'move');
  }

  /** Takes a runnable task off its CPU. */
  deactivate(task: Task): void {
    if (task.se.waiting !== 'spinning') this.engine.release();
    task.se.cpu?.dequeue(task, 'sleep');
  }

  /** try_to_wake_up. A runnable task keeps runs going, since it may need only ticks to get on. */
  private activate(task: Task): void {
    const { se } = task;
    const reason = se.group ? 'wakeup' : 'new';
    if (reason === 'wakeup') se.wokenAt = this.now;
    this.engine.hold();
    this.balancer.select(task, this.stepping).enqueue(task, reason);
  }

  private confine(task: Task): void {
    const { cpu, runnable } = task.se;
    if (!runnable || !cpu || permits(this.allowedCpus(task), cpu)) return;
    this.migrate(task, this.balancer.select(task, undefined));
  }

  /** Makes a change that moves the end of the work in flight. */
  private retime(task: Task, change: () => void): void {
    const cpu = task.se.cpu?.current === task ? task.se.cpu : undefined;
    cpu?.account();
    change();
    cpu?.kick();
  }
}

/** What SCHED_RESET_ON_FORK leaves a child. */
function afterReset(attributes: SchedAttributes): SchedAttributes {
  const reset = isRealTime(attributes.policy)
    ? { policy: SCHED_NORMAL, nice: 0, rtPriority: 0 }
    : { nice: Math.max(0, attributes.nice) };
  return { ...attributes, ...reset, resetOnFork: false };
}
