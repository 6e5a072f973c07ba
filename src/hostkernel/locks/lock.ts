/**
 * A kernel lock, as steps of a task's program. A subclass is the protocol; this class keeps the
 * statistics and tells the scheduler of the waiting.
 *
 * Two rules of the published study's simulator hold for every protocol. A store takes effect when
 * it is issued, and stalls only its own CPU. And it costs a miss only to those who are spinning at
 * that moment: a waiter whose re-read is still queued at the bank takes no second one.
 */
import { SPIN, type Steps } from '../sched/program.js';
import type { Task } from '../task/task.js';
import type { LockHost } from './lock-host.js';
import type { LockStat } from './lock-stat.js';
import { CacheLine } from './memory-banks.js';

export interface LockOptions {
  /** Its class, for the statistics. */
  readonly name: string;
  /** The chip whose bank holds the lock word. */
  readonly chip: number;
  /** For the requester-based lock: halt when more than this many hold a ticket. */
  readonly threshold?: number;
}

export abstract class Lock {
  protected readonly word: CacheLine;
  /** Spinlocks are taken and held with preemption off. */
  protected readonly preemptible: boolean = false;
  private readonly stat: LockStat;
  private readonly waitingSince = new Map<Task, number>();

  constructor(
    protected readonly host: LockHost,
    protected readonly options: LockOptions,
  ) {
    this.word = new CacheLine(host.banks, options.chip);
    this.stat = host.statOf(options.name);
  }

  /** `site` is the function that asks, as lock_stat would name it. */
  *acquire(task: Task, site = ''): Steps {
    const { host, stat } = this;
    const migrationNs = host.aware?.beforeLock(task);
    if (migrationNs) yield migrationNs;
    if (!this.preemptible) task.se.preemptCount++;
    yield* this.lock(task);
    stat.acquisitions++;
    stat.holders.add(1);
    const since = this.waitingSince.get(task);
    if (since === undefined) return;
    this.waitingSince.delete(task);
    stat.waiters.add(-1);
    stat.contended(site, host.scheduler.now - since);
    host.aware?.setWaiting(task, false);
  }

  *release(task: Task): Steps {
    this.stat.holders.add(-1);
    yield* this.unlock(task);
    if (this.preemptible) return;
    task.se.preemptCount--;
    // A switch that fell due while the lock was held happens here, as in preempt_enable.
    yield 0;
  }

  protected abstract lock(task: Task): Steps;
  protected abstract unlock(task: Task): Steps;

  /** The task has found the lock taken. It counts as waiting until it holds it. */
  protected contend(task: Task): void {
    if (this.waitingSince.has(task)) return;
    this.waitingSince.set(task, this.host.scheduler.now);
    this.stat.waiters.add(1);
    this.host.aware?.setWaiting(task, true);
  }

  /** The step that spins on a cached line, until its writer resumes the task. */
  protected spin(): typeof SPIN {
    this.host.counts.spin++;
    return SPIN;
  }

  /** Writes the lock word, which takes it out of every spinner's cache. */
  protected store(task: Task, watchers: Iterable<Task>): number {
    const stallNs = this.word.write(task);
    for (const watcher of watchers) this.host.scheduler.resume(watcher);
    return stallNs;
  }
}
