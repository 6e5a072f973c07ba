/** Physical pages, and the cgroup that each is charged to. Page tables point into these pools. */
import type { MemoryGroup } from './memory-group.js';
import { RangeMap } from './range-map.js';

export interface Page {
  readonly group: MemoryGroup;
  /** The page tables that map an anonymous page. A file's page has one, the cache's. */
  readonly references: number;
  /** How many of those hold it as part of a huge page. */
  readonly hugeReferences: number;
}

export class PagePool {
  readonly pages = new RangeMap<Page>();

  constructor(readonly kind: 'anon' | 'file') {}

  /** Replaces or frees pages. Every charge and uncharge happens here. */
  set(start: number, end: number, page: Page | undefined): void {
    for (const old of this.pages.within(start, end)) this.charge(old.value, old.start - old.end);
    if (page) this.charge(page, end - start);
    this.pages.set(start, end, page);
  }

  private charge({ group, hugeReferences }: Page, pages: number): void {
    group.add(this.kind, pages);
    if (hugeReferences > 0) group.add(this.kind === 'anon' ? 'anonHuge' : 'fileHuge', pages);
  }
}

/** The anonymous pages that one address space allocated. After a fork, others map them too. */
export class AnonPool extends PagePool {
  /** Indexes are never used twice, so a page that a child still maps is never overwritten. */
  nextIndex = 0;

  constructor() {
    super('anon');
  }

  /** Returns the index of the first new page, which is freed again unless it gets a reference. */
  allocate(group: MemoryGroup, pages: number): number {
    const start = this.nextIndex;
    this.nextIndex += pages;
    this.set(start, this.nextIndex, { group, references: 0, hugeReferences: 0 });
    return start;
  }

  /** Adds or takes away references. A page is freed with its last. */
  reference(start: number, end: number, change: number, hugeChange: number): void {
    for (const { value, ...run } of this.pages.within(start, end)) {
      const references = value.references + change;
      const hugeReferences = value.hugeReferences + hugeChange;
      const page = references > 0 ? { group: value.group, references, hugeReferences } : undefined;
      this.set(run.start, run.end, page);
    }
  }
}
