import type { Engine } from '../sched/engine.js';
import { Gauge } from './gauge.js';

/** What /proc/lock_stat keeps for a class of locks: all the instances that share a name. */
export class LockStat {
  acquisitions = 0;
  /** Acquisitions that had to wait. */
  contentions = 0;
  maxWaitNs = 0;
  readonly waiters: Gauge;
  readonly holders: Gauge;
  /** Contentions by the function that asked for the lock. */
  readonly sites = new Map<string, number>();

  constructor(
    readonly name: string,
    engine: Engine,
  ) {
    this.waiters = new Gauge(engine);
    this.holders = new Gauge(engine);
  }

  contended(site: string, waitNs: number): void {
    this.contentions++;
    this.maxWaitNs = Math.max(this.maxWaitNs, waitNs);
    this.sites.set(site, (this.sites.get(site) ?? 0) + 1);
  }

  reset(): void {
    this.acquisitions = this.contentions = this.maxWaitNs = 0;
    this.waiters.reset();
    this.holders.reset();
    this.sites.clear();
  }
}
