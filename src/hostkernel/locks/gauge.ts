import type { Engine } from '../sched/engine.js';

/** A count that rises and falls, such as of waiting tasks, summed over virtual time. */
export class Gauge {
  private level = 0;
  private area = 0;
  private changedAt = 0;

  constructor(private readonly engine: Engine) {}

  /** The time that all those counted have spent so far, those still counted included. */
  get totalNs(): number {
    return this.area + this.level * (this.engine.now - this.changedAt);
  }

  add(change: number): void {
    this.area = this.totalNs;
    this.changedAt = this.engine.now;
    this.level += change;
  }

  reset(): void {
    this.area = 0;
    this.changedAt = this.engine.now;
  }
}
