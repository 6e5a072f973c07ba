/** Turning 512 small pages into one huge page, for khugepaged and for MADV_COLLAPSE. */
import type { Task } from '../task/task.js';
import type { AddressSpace } from './address-space.js';
import type { Page } from './page-pool.js';
import { HUGE_PAGES, hugeCeil, hugeFloor } from './page.js';
import { sizeOf, type Range } from './range-map.js';
import { VM_NOHUGEPAGE, VM_SHARED, VM_WRITE, type Vma } from './vma.js';

/** An aligned run of 512 pages inside one mapping. */
export interface HugeRange {
  readonly mm: AddressSpace;
  readonly vma: Vma;
  readonly start: number;
}

/** The most pages of a range that may be absent, and that other processes may map too. */
export interface CollapseLimits {
  readonly maxPtesNone: number;
  readonly maxPtesShared: number;
}

export type CollapseResult =
  | 'collapsed'
  | 'too many absent pages'
  | 'too many shared pages'
  | 'no writable page'
  | 'no room'
  | 'refused';

export function collapse(range: HugeRange, limits: CollapseLimits): CollapseResult {
  const { mm, vma, start } = range;
  const group = mm.memory.groupOf(mm.owner.cgroup);
  const pages = presentPages(range);
  const absent = HUGE_PAGES - sizeOf(pages);
  const shared = sizeOf(pages.filter(({ value }) => value.references > 1));
  if (absent > limits.maxPtesNone) return 'too many absent pages';
  if (shared > limits.maxPtesShared) return 'too many shared pages';
  if (!vma.file && !hasWritablePage(range)) return 'no writable page';
  // The huge page is charged before the small ones are freed, and never calls the OOM killer.
  if (group.room < HUGE_PAGES) return 'no room';

  if (vma.file) {
    const cache = mm.memory.cacheOf(vma.file.inode);
    if (!cache.commitPages(mm.owner, absent)) return 'no room';
    const first = start + vma.shift;
    cache.set(first, first + HUGE_PAGES, { group, references: 1, hugeReferences: 1 });
  } else {
    mm.allocate(start, start + HUGE_PAGES, group, true);
  }
  group.add('collapses', 1);
  return 'collapsed';
}

/** The physical pages behind a range. Of a file, all that are cached count, whoever maps them. */
export function presentPages({ mm, vma, start }: HugeRange): Range<Page>[] {
  const end = start + HUGE_PAGES;
  if (vma.file) {
    return mm.memory.cacheOf(vma.file.inode).pages.within(start + vma.shift, end + vma.shift);
  }
  return mm.pageTable.entries
    .within(start, end)
    .flatMap(
      (run) =>
        run.value.pool?.pages.within(run.start + run.value.shift, run.end + run.value.shift) ?? [],
    );
}

/** The first range from page `from` that lies within `area` and has small pages in it. */
export function nextHugeRange(
  mm: AddressSpace,
  area: Range<Vma>,
  from: number,
): HugeRange | undefined {
  const vma = area.value;
  const cache = vma.file && mm.memory.cacheOf(vma.file.inode);
  const end = hugeFloor(Math.min(area.end, cache ? cache.endOfFile - vma.shift : Infinity));
  for (let page = hugeCeil(Math.max(from, area.start)); page < end;) {
    if (cache) {
      const run = cache.pages.at(page + vma.shift);
      if (run.value?.hugeReferences === 0) return { mm, vma, start: hugeFloor(page) };
      page = run.end - vma.shift;
    } else {
      const run = mm.pageTable.entries.at(page);
      if (run.value?.pool && !run.value.huge) return { mm, vma, start: hugeFloor(page) };
      page = run.end;
    }
  }
  return undefined;
}

export function mayHaveHugePages(task: Task, vma: Vma): boolean {
  return suitsHugePages(task, vma) && task.kernel.text.hugepage_vma_check(task, vma);
}

/** What holds whatever the mode. A file's pages must be shared, and aligned as its addresses are. */
export function suitsHugePages(task: Task, { flags, file, shift }: Vma): boolean {
  if (flags & VM_NOHUGEPAGE || task.mm?.thpDisabled) return false;
  return !file || ((flags & VM_SHARED) !== 0 && shift % HUGE_PAGES === 0);
}

function hasWritablePage({ mm, vma, start }: HugeRange): boolean {
  const entries = mm.pageTable.entries.within(start, start + HUGE_PAGES);
  return (vma.flags & VM_WRITE) !== 0 && entries.some(({ value }) => value.writable);
}
