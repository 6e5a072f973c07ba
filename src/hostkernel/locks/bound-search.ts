/**
 * Finds how many cores the lock-bound tasks should have. With n cores and a share p of their time
 * spent waiting, throughput goes as n(1 - p); n doubles for as long as that rises.
 */

/** A reading needs a vote for each core in use, covering this long each: 256,000 cycles. */
const QUORUM_NS = 134_737;
const CONFIRMATIONS = 2;
/** A settled search starts again after this long, whatever happens. */
const TIMEOUT_NS = 30e9;
/** How far throughput may drift before behaviour counts as changed. The study gives no figure. */
const DRIFT = 0.25;

export class BoundSearch {
  /** The special set is the cores below this number. */
  bound = 1;
  private climbing = true;
  /** Readings in a row that were better than the last step's, or if negative, worse. */
  private streak = 0;
  private last = { cores: 0, throughput: 0 };
  private waitedNs = 0;
  private votedNs = 0;
  private votes = 0;
  private movedAt = 0;

  constructor(private readonly maxCores: number) {}

  /** Counts one time slice that ran in the set, while `tasks` tasks are lock-bound. */
  vote(waitedNs: number, sliceNs: number, tasks: number, now: number): void {
    if (now - this.movedAt >= TIMEOUT_NS) return this.restart(now);
    this.waitedNs += waitedNs;
    this.votedNs += sliceNs;
    const cores = Math.min(this.bound, tasks);
    if (++this.votes < cores || this.votedNs <= this.bound * QUORUM_NS) return;
    const throughput = cores * (1 - this.waitedNs / this.votedNs);
    // Older votes fade.
    this.waitedNs /= 2;
    this.votedNs /= 2;
    this.votes = 0;
    if (this.climbing) return this.climb(cores, throughput, tasks, now);
    const drift = Math.abs(throughput / this.last.throughput - 1);
    if (cores !== this.last.cores || drift > DRIFT) this.restart(now);
  }

  /** determine_new_bound */
  private climb(cores: number, throughput: number, tasks: number, now: number): void {
    const better = throughput > this.last.throughput;
    this.streak = better ? Math.max(this.streak, 0) + 1 : Math.min(this.streak, 0) - 1;
    if (Math.abs(this.streak) < CONFIRMATIONS) return;
    this.streak = 0;
    if (!better) {
      this.climbing = false;
      return this.moveTo(Math.max(1, this.last.cores), now);
    }
    const doubled = Math.min(2 * cores, this.maxCores, tasks);
    if (doubled <= cores) return;
    this.last = { cores, throughput };
    this.moveTo(doubled, now);
  }

  private restart(now: number): void {
    this.climbing = true;
    this.streak = 0;
    this.last = { cores: 0, throughput: 0 };
    this.moveTo(1, now);
  }

  private moveTo(bound: number, now: number): void {
    this.bound = bound;
    this.waitedNs = this.votedNs = this.votes = 0;
    this.movedAt = now;
  }
}
