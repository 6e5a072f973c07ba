/** A group's CPU quota. All CPUs draw on one pool, and an overrun is paid from the next period. */
import { Timer, type Engine } from '../engine.js';
import { NS_PER_MS } from '../tunables.js';
import type { CfsQueue } from './cfs-queue.js';
import { dequeueUpwards, enqueueUpwards } from './hierarchy.js';

const DEFAULT_PERIOD_NS = 100 * NS_PER_MS;

export class Bandwidth {
  quotaNs = Infinity;
  periodNs = DEFAULT_PERIOD_NS;
  /** The counters of cpu.stat. */
  readonly stats = { periods: 0, throttledPeriods: 0, throttledNs: 0 };
  private remainingNs = Infinity;
  /** The queues that wait for the next period, and since when. */
  private readonly throttled = new Map<CfsQueue, number>();
  private readonly timer = new Timer(() => this.endPeriod(), { daemon: true });

  constructor(private readonly engine: Engine) {}

  get exhausted(): boolean {
    return this.remainingNs <= 0;
  }

  set(quotaNs: number, periodNs: number): void {
    this.quotaNs = this.remainingNs = quotaNs;
    this.periodNs = periodNs;
    this.engine.cancel(this.timer);
    this.unthrottle();
  }

  consume(ns: number): void {
    if (this.quotaNs === Infinity) return;
    this.remainingNs -= ns;
    this.engine.armPeriodic(this.timer, this.periodNs);
  }

  hold(queue: CfsQueue): void {
    this.throttled.set(queue, this.engine.now);
  }

  private endPeriod(): void {
    this.stats.periods++;
    if (this.throttled.size > 0) this.stats.throttledPeriods++;
    this.remainingNs = Math.min(this.quotaNs, this.remainingNs + this.quotaNs);
    if (this.exhausted) this.engine.armPeriodic(this.timer, this.periodNs);
    else this.unthrottle();
  }

  private unthrottle(): void {
    for (const [queue, since] of this.throttled) {
      this.stats.throttledNs += this.engine.now - since;
      queue.cpu.account();
      queue.throttled = false;
      if (queue.nrRunning === 0) continue;
      queue.reweight();
      enqueueUpwards(queue.entity, 'wakeup');
      if (!queue.cpu.current) queue.cpu.resched();
    }
    this.throttled.clear();
  }
}

/** throttle_cfs_rq: takes a queue out of its parent's until its group has time again. */
export function throttle(queue: CfsQueue): void {
  dequeueUpwards(queue.entity);
  queue.throttled = true;
  queue.group.bandwidth.hold(queue);
}
