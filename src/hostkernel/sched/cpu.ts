/** One CPU and its run queues: Linux's rq. It runs its current task's steps in virtual time. */
import type { Task } from '../task/task.js';
import { Timer, type Engine } from './engine.js';
import { FairQueue } from './fair/fair-queue.js';
import { takeStep } from './program.js';
import { priorityOf, RtQueue } from './rt-queue.js';
import type { DequeueReason, EnqueueReason, RunQueue } from './run-queue.js';
import type { Scheduler } from './scheduler.js';
import { TICK_NS } from './tunables.js';

export class Cpu {
  /** The class of ordinary tasks. An experiment may replace it while it is empty. */
  fair: RunQueue;
  readonly rt = new RtQueue(this);
  /** Its runnable tasks, with the running one, in no order. */
  readonly tasks: Task[] = [];
  current: Task | undefined;
  /** Exact after {@link account}. */
  busyNs = 0;
  switches = 0;

  private readonly engine: Engine;
  /** The task that the last switch brought in, which may have left since. */
  private loaded: Task | undefined;
  private needResched = false;
  private accountedAt = 0;
  private workDoneAt = Infinity;
  private readonly runTimer = new Timer(() => this.run());
  private readonly tickTimer = new Timer(() => this.tick(), { daemon: true });

  constructor(
    readonly scheduler: Scheduler,
    readonly id: number,
  ) {
    this.engine = scheduler.engine;
    this.fair = new FairQueue(this);
  }

  queueOf(task: Task): RunQueue {
    return priorityOf(task) > 0 ? this.rt : this.fair;
  }

  /** Charges the running task for the time up to now. It comes before any change to the queues. */
  account(): void {
    const { now } = this.engine;
    const ns = now - this.accountedAt;
    const task = this.current;
    this.accountedAt = now;
    if (!task) return;
    const { se } = task;
    // Going by the deadline leaves no remainder from rounding.
    se.workNs = now >= this.workDoneAt ? 0 : Math.max(0, se.workNs - ns * se.speed);
    if (now >= this.workDoneAt) this.workDoneAt = Infinity;
    if (ns === 0) return;
    this.busyNs += ns;
    se.runtimeNs += ns;
    for (let group = se.group; group; group = group.parent) group.usageNs += ns;
    this.queueOf(task).charge(task, ns);
  }

  enqueue(task: Task, reason: EnqueueReason): void {
    this.account();
    const { se } = task;
    se.cpu = this;
    if (se.group?.cgroup !== task.cgroup) se.group = this.scheduler.groupOf(task.cgroup);
    this.queueOf(task).enqueue(task, reason);
    se.slot = this.tasks.push(task) - 1;
    this.scheduler.balancer.count(this.tasks.length - 1, this.tasks.length);
    if (!this.needResched && this.isPreemptedBy(task)) this.resched();
    this.startTick();
  }

  dequeue(task: Task, reason: DequeueReason): void {
    this.account();
    const queue = this.queueOf(task);
    queue.dequeue(task, reason);
    const last = this.tasks.pop() as Task;
    if (last !== task) this.tasks[(last.se.slot = task.se.slot)] = last;
    task.se.slot = -1;
    this.scheduler.balancer.count(this.tasks.length + 1, this.tasks.length);
    if (task !== this.current) return;
    queue.setCurrent(undefined);
    this.current = undefined;
    this.resched();
  }

  /** Takes a task out while `change` alters what it is queued by. A running task stays running. */
  requeue(task: Task, change: () => void): void {
    const wasCurrent = task === this.current;
    this.dequeue(task, 'move');
    change();
    this.enqueue(task, 'move');
    if (wasCurrent && this.queueOf(task).loadOf(task) > 0) this.setCurrent(task);
  }

  /** Has it choose again as soon as the running task may be preempted. */
  resched(): void {
    this.needResched = true;
    this.kick();
  }

  /** Has it look again at the running task, whose work or speed has changed. */
  kick(): void {
    this.workDoneAt = Infinity;
    if (this.scheduler.stepping !== this) this.engine.arm(this.runTimer, 0);
  }

  /** Every CPU ticks at the same instants. */
  startTick(): void {
    this.engine.armPeriodic(this.tickTimer, TICK_NS);
  }

  /** check_preempt_curr */
  private isPreemptedBy(task: Task): boolean {
    const { current } = this;
    if (!current) return true;
    const queue = this.queueOf(task);
    return queue === this.queueOf(current) ? queue.preempts(current, task) : queue === this.rt;
  }

  /** Takes steps that need no time, until one does or there is nothing to run. */
  private run(): void {
    this.account();
    this.scheduler.stepping = this;
    for (;;) {
      while (this.needResched && !this.current?.se.preemptCount) this.schedule();
      const task = this.current;
      if (!task) break;
      const { se } = task;
      if (se.workNs > 0) {
        this.engine.arm(this.runTimer, se.workNs / se.speed);
        this.workDoneAt = this.runTimer.key;
        break;
      }
      if (se.waiting) break;
      takeStep(this.scheduler, task);
    }
    this.scheduler.stepping = undefined;
  }

  /** __schedule */
  private schedule(): void {
    const { scheduler, loaded: previous } = this;
    let next = this.pick();
    if (!next && scheduler.balancer.pullTo(this)) next = this.pick();
    this.needResched = false;
    this.setCurrent(next);
    if (next !== previous) {
      this.loaded = next;
      this.switches++;
      if (previous?.se.runnable) previous.se.involuntarySwitches++;
      else if (previous) previous.se.voluntarySwitches++;
      if (next?.se.program) next.se.workNs += scheduler.costs.contextSwitchNs * next.se.speed;
      scheduler.kernel.text.context_switch(this, previous, next);
    }
    if (!next) return;
    next.se.wokenAt = -1;
    this.startTick();
  }

  private pick(): Task | undefined {
    return this.rt.pick() ?? this.fair.pick();
  }

  private setCurrent(next: Task | undefined): void {
    const from = this.current && this.queueOf(this.current);
    const to = next && this.queueOf(next);
    if (from !== to) from?.setCurrent(undefined);
    to?.setCurrent(next);
    this.current = next;
  }

  /** scheduler_tick. It stops while there is nothing that it could change, as with nohz_full. */
  private tick(): void {
    const { current, scheduler } = this;
    if (!current) return;
    this.account();
    if (this.queueOf(current).tick(current)) this.resched();
    scheduler.balancer.pushFrom(this);
    for (const observer of scheduler.observers) observer.tick?.(this);
    const alone = this.tasks.length === 1 && this.rt.tasks.length === 0;
    const watched = scheduler.observers.some((observer) => observer.tick);
    if (!alone || current.se.group?.limited || watched) this.startTick();
  }
}
