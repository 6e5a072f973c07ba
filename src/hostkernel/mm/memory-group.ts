/** The memory controller's state for one cgroup: Linux's mem_cgroup. The root's is the host's. */
import type { Cgroup } from '../task/cgroup.js';

/** Each counts the group and all those beneath it. The first four are in pages. */
export interface MemoryCounts {
  anon: number;
  file: number;
  anonHuge: number;
  fileHuge: number;
  pageFaults: number;
  copyOnWriteFaults: number;
  hugeFaults: number;
  collapses: number;
  ooms: number;
  oomKills: number;
}

export interface SavedMemoryGroup {
  readonly counts: MemoryCounts;
  readonly peak: number;
  /** Null for no limit. */
  readonly max: number | null;
}

export class MemoryGroup {
  readonly counts: MemoryCounts = {
    ...{ anon: 0, file: 0, anonHuge: 0, fileHuge: 0 },
    ...{ pageFaults: 0, copyOnWriteFaults: 0, hugeFaults: 0, collapses: 0, ooms: 0, oomKills: 0 },
  };
  /** The limit, and the most that was ever charged, in pages. */
  max = Infinity;
  peak = 0;

  constructor(
    readonly cgroup: Cgroup,
    readonly parent: MemoryGroup | undefined,
  ) {}

  get usage(): number {
    return this.counts.anon + this.counts.file;
  }

  /** Of this group and those above it, the one that is nearest to its limit. */
  get tightest(): MemoryGroup {
    const above = this.parent?.tightest;
    return above && above.max - above.usage < this.max - this.usage ? above : this;
  }

  /** How many more pages may be charged. */
  get room(): number {
    const { max, usage } = this.tightest;
    return Math.max(0, max - usage);
  }

  add(count: keyof MemoryCounts, amount: number): void {
    this.counts[count] += amount;
    this.peak = Math.max(this.peak, this.usage);
    this.parent?.add(count, amount);
  }

  contains(other: MemoryGroup | undefined): boolean {
    return other !== undefined && (other === this || this.contains(other.parent));
  }

  save(): SavedMemoryGroup {
    const max = this.max === Infinity ? null : this.max;
    return { counts: { ...this.counts }, peak: this.peak, max };
  }

  /** Changes no other group: those above have saved totals of their own. */
  restore(saved: SavedMemoryGroup): void {
    Object.assign(this.counts, saved.counts);
    this.peak = saved.peak;
    this.max = saved.max ?? Infinity;
  }
}
