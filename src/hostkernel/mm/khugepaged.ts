/** The kernel thread that wakes now and then to collapse small pages into huge ones. */
import { Timer } from '../sched/engine.js';
import { NS_PER_MS } from '../sched/tunables.js';
import {
  mayHaveHugePages,
  nextHugeRange,
  type CollapseLimits,
  type HugeRange,
} from './collapse.js';
import type { Memory } from './memory.js';
import { HUGE_PAGES } from './page.js';

/** The files in /sys/kernel/mm/transparent_hugepage/khugepaged. */
export interface KhugepagedTunables extends CollapseLimits {
  readonly pagesToScan: number;
  readonly scanSleepMs: number;
}

export class Khugepaged {
  /** Linux's defaults. */
  tunables: KhugepagedTunables = {
    pagesToScan: 8 * HUGE_PAGES,
    scanSleepMs: 10_000,
    maxPtesNone: HUGE_PAGES - 1,
    maxPtesShared: HUGE_PAGES / 2,
  };
  private readonly timer = new Timer(() => this.scanSome(), { daemon: true });
  /** The pass over all address spaces that is under way. */
  private pass: Iterator<HugeRange> | undefined;
  /** Whether memory has changed since that pass began. If not, another would find nothing new. */
  private changed = false;

  constructor(private readonly memory: Memory) {}

  /** Sees to it that there will be another pass. */
  wake(): void {
    this.changed = true;
    if (!this.timer.pending) this.sleep();
  }

  /** Makes a whole pass now, in no virtual time. */
  scanAll(): void {
    for (const range of this.ranges()) this.memory.kernel.text.hpage_collapse_scan_pmd(range);
  }

  tune(name: keyof KhugepagedTunables, value: number): undefined {
    this.tunables = { ...this.tunables, [name]: value };
    this.changed = true;
    this.sleep();
  }

  /** khugepaged_do_scan */
  private scanSome(): void {
    if (!this.pass) this.changed = false;
    this.pass ??= this.ranges();
    for (let budget = this.tunables.pagesToScan; this.pass && budget > 0; budget -= HUGE_PAGES) {
      const next: IteratorResult<HugeRange> = this.pass.next();
      if (next.done) this.pass = undefined;
      else this.memory.kernel.text.hpage_collapse_scan_pmd(next.value);
    }
    if (this.pass || this.changed) this.sleep();
  }

  private sleep(): void {
    // Scanning takes no virtual time, so with no sleep at all time could not go on.
    const delayNs = Math.max(1, this.tunables.scanSleepMs) * NS_PER_MS;
    this.memory.kernel.scheduler.engine.arm(this.timer, delayNs);
  }

  /** Looks each mapping up afresh, since programs run between one range and the next. */
  private *ranges(): Generator<HugeRange> {
    const { kernel, spaces } = this.memory;
    for (const mm of spaces) {
      for (let page = 0; page < Infinity && kernel.text.hugepage_flags_enabled(kernel);) {
        const { value, start, end } = mm.vmas.at(page);
        const eligible = value && mayHaveHugePages(mm.owner, value);
        const range = eligible ? nextHugeRange(mm, { start, end, value }, page) : undefined;
        page = range ? range.start + HUGE_PAGES : end;
        if (range) yield range;
      }
    }
  }
}
