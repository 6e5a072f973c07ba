/** Which physical page stands behind each page of an address space. */
import { AnonPool, type PagePool } from './page-pool.js';
import { HUGE_PAGES, hugeFloor } from './page.js';
import { RangeMap } from './range-map.js';

export interface PageEntry {
  /** None for the zero page, which is charged to nobody. */
  readonly pool: PagePool | undefined;
  /** What to add to a page's number to get its index in the pool. */
  readonly shift: number;
  /** False where a write must fault first, to copy the page or to find that it need not. */
  readonly writable: boolean;
  /** Anonymous memory mapped as whole, aligned huge pages. */
  readonly huge: boolean;
}

export const ZERO_PAGE: PageEntry = { pool: undefined, shift: 0, writable: false, huge: false };

export class PageTable {
  readonly entries = new RangeMap<PageEntry>();

  /** The pages mapped, of one kind or of both. The zero page does not count. */
  resident(kind?: PagePool['kind']): number {
    let pages = 0;
    for (const { start, end, value } of this.entries.ranges) {
      if (value.pool && (kind ?? value.pool.kind) === value.pool.kind) pages += end - start;
    }
    return pages;
  }

  /** Maps or unmaps a range, keeping the pages' references. */
  set(start: number, end: number, entry: PageEntry | undefined): void {
    if (start >= end) return;
    this.splitAt(start);
    this.splitAt(end);
    this.replace(start, end, entry);
  }

  /** Breaks up the huge page, if any, that lies across the boundary just below `page`. */
  splitAt(page: number): void {
    if (page % HUGE_PAGES > 0) this.split(page);
  }

  /** split_huge_pmd: only this table's view changes, so a forked sharer keeps its huge page. */
  split(page: number): void {
    const { value } = this.entries.at(page);
    const start = hugeFloor(page);
    if (value?.huge) this.replace(start, start + HUGE_PAGES, { ...value, huge: false });
  }

  private replace(start: number, end: number, entry: PageEntry | undefined): void {
    // The new references come first, since both entries may be of the same pages.
    if (entry) reference(start, end, entry, 1);
    for (const old of this.entries.within(start, end)) reference(old.start, old.end, old.value, -1);
    this.entries.set(start, end, entry);
  }
}

function reference(start: number, end: number, entry: PageEntry, change: number): void {
  const { pool, shift, huge } = entry;
  if (pool instanceof AnonPool) {
    pool.reference(start + shift, end + shift, change, huge ? change : 0);
  }
}
