/** Page faults. Each step serves a whole run of pages that are in the same state. */
import { SIGBUS, SIGSEGV } from '../../abi/constants/signal.js';
import { forceSignal } from '../task/signal.js';
import type { Task } from '../task/task.js';
import type { AddressSpace } from './address-space.js';
import { mayHaveHugePages } from './collapse.js';
import type { MemoryGroup } from './memory-group.js';
import { outOfMemory } from './oom.js';
import type { PageCache } from './page-cache.js';
import { ZERO_PAGE, type PageEntry } from './page-table.js';
import { HUGE_PAGES, hugeCeil, hugeFloor, PAGE_SIZE } from './page.js';
import type { Range } from './range-map.js';
import { isPrivateWritable, VM_ACCESS, VM_LOCKONFAULT, VM_SHARED, VM_WRITE } from './vma.js';
import type { Vma } from './vma.js';

/** Why an access stopped, and at which page. */
export interface FaultFailure {
  readonly cause: 'unmapped' | 'forbidden' | 'no backing' | 'out of memory';
  readonly page: number;
}

/** Reads or writes memory as a program's own instructions would: a bad access raises a signal. */
export function touchMemory(
  task: Task,
  address: number,
  bytes: number,
  write: boolean,
): FaultFailure | undefined {
  if (bytes === 0) return undefined;
  const end = Math.ceil((address + bytes) / PAGE_SIZE);
  const failure = faultIn(task, Math.floor(address / PAGE_SIZE), end, write);
  if (failure && !task.exited) raise(task, failure, address, write);
  task.kernel.memory.changed(task);
  return failure;
}

/** Makes pages present, as get_user_pages does. The OOM killer may end the task meanwhile. */
export function faultIn(
  task: Task,
  start: number,
  end: number,
  write: boolean,
): FaultFailure | undefined {
  const { memory } = task.kernel;
  const mm = memory.spaceOf(task);
  const group = memory.groupOf(task.cgroup);
  for (let page = start; page < end;) {
    const { value: vma, ...area } = mm.vmas.at(page);
    if (!vma) return { cause: 'unmapped', page };
    if (!(vma.flags & (write ? VM_WRITE : VM_ACCESS))) return { cause: 'forbidden', page };
    const step = serve({ task, mm, group, vma, area, page, end: Math.min(end, area.end), write });
    if (step === 'no backing') return { cause: step, page };
    if (step !== 'no room') page = step;
    else if (!outOfMemory(memory, group.tightest) || task.exited) {
      return { cause: 'out of memory', page };
    }
  }
  return undefined;
}

/** __mm_populate: faults in what the mappings allow, and breaks copy-on-write where they can. */
export function populate(task: Task, start: number, end: number): FaultFailure | undefined {
  let first: FaultFailure | undefined;
  for (const { value, ...run } of task.kernel.memory.spaceOf(task).vmas.within(start, end)) {
    if (value.flags & VM_LOCKONFAULT) continue;
    const failure = faultIn(task, run.start, run.end, isPrivateWritable(value.flags));
    first ??= failure;
    if (task.exited) break;
  }
  return first;
}

/** An access to the pages from `page` to `end`, which lie in one mapping. */
interface Fault {
  readonly task: Task;
  readonly mm: AddressSpace;
  /** The toucher's, which pays for any new page. */
  readonly group: MemoryGroup;
  readonly vma: Vma;
  readonly area: Omit<Range<Vma>, 'value'>;
  readonly page: number;
  readonly end: number;
  readonly write: boolean;
}

/** The page to go on from. It is the same one after a step that only prepared the next. */
type Step = number | 'no room' | 'no backing';

/** handle_mm_fault */
function serve(fault: Fault): Step {
  const { mm, vma, page, write } = fault;
  const cache = vma.file && mm.memory.cacheOf(vma.file.inode);
  const { value: entry, ...run } = mm.pageTable.entries.at(page);
  const end = Math.min(fault.end, run.end, cache ? cache.endOfFile - vma.shift : Infinity);
  if (end <= page) return 'no backing';
  if (entry) return write && !entry.writable ? writeProtected({ ...fault, end }, entry) : end;
  return cache ? filePages({ ...fault, end }, cache) : anonymousPages({ ...fault, end }, run);
}

/** do_anonymous_page, and do_huge_pmd_anonymous_page where a whole huge page is still empty. */
function anonymousPages(fault: Fault, gap: Fault['area']): Step {
  const { task, mm, group, vma, area, page, write } = fault;
  let { end } = fault;
  if (mayHaveHugePages(task, vma)) {
    const start = hugeFloor(page);
    const fits = Math.min(gap.end, area.end, write ? start + group.room : Infinity);
    const hugeEnd = Math.min(hugeCeil(end), hugeFloor(fits));
    if (start >= Math.max(gap.start, area.start) && hugeEnd > start) {
      const faults = (hugeEnd - start) / HUGE_PAGES;
      group.add('pageFaults', faults);
      if (!write) return mapZeroPage(mm, start, hugeEnd);
      group.add('hugeFaults', faults);
      mm.allocate(start, hugeEnd, group, true);
      return hugeEnd;
    }
    end = Math.min(end, start + HUGE_PAGES);
  }
  if (write) return newPages({ ...fault, end });
  group.add('pageFaults', end - page);
  return mapZeroPage(mm, page, end);
}

function mapZeroPage(mm: AddressSpace, start: number, end: number): number {
  mm.pageTable.set(start, end, ZERO_PAGE);
  return end;
}

function newPages({ mm, group, page, end }: Fault): number | 'no room' {
  const pages = Math.min(end - page, group.room);
  if (pages === 0) return 'no room';
  mm.allocate(page, page + pages, group, false);
  group.add('pageFaults', pages);
  return page + pages;
}

/** do_fault: a page that is in the cache already stays charged to whoever brought it in. */
function filePages(fault: Fault, cache: PageCache): Step {
  const { task, mm, group, vma, page, write } = fault;
  const { shift } = vma;
  const cached = cache.pages.at(page + shift);
  let end = Math.min(fault.end, cached.end - shift);
  if (!cached.value) {
    end = Math.min(end, page + group.room);
    if (end === page) return 'no room';
    if (!cache.commitPages(task, end - page)) return 'no backing';
    cache.set(page + shift, end + shift, { group, references: 1, hugeReferences: 0 });
  }
  const writable = (vma.flags & VM_SHARED) !== 0;
  mm.pageTable.set(page, end, { pool: cache, shift, writable, huge: false });
  // A private write goes on to copy the page, all in one fault.
  if (write && !writable) return page;
  group.add('pageFaults', end - page);
  return end;
}

/** do_wp_page: copies the pages, unless nobody else maps them any more. */
function writeProtected(fault: Fault, entry: PageEntry): Step {
  const { mm, group, page } = fault;
  const { pool, shift } = entry;
  if (!pool) return newPages(fault);
  if (entry.huge) return writeProtectedHuge(fault, entry);
  const held = pool.pages.at(page + shift);
  const end = Math.min(fault.end, held.end - shift);
  if (pool.kind === 'anon' && held.value?.references === 1) {
    mm.pageTable.set(page, end, { ...entry, writable: true });
    group.add('pageFaults', end - page);
    return end;
  }
  const step = newPages({ ...fault, end });
  if (step !== 'no room') group.add('copyOnWriteFaults', step - page);
  return step;
}

/** do_huge_pmd_wp_page: a huge page is never copied whole, but split and copied by the page. */
function writeProtectedHuge({ mm, group, page }: Fault, entry: PageEntry): Step {
  const start = hugeFloor(page);
  const end = start + HUGE_PAGES;
  const pages = entry.pool?.pages.within(start + entry.shift, end + entry.shift);
  if (pages?.some(({ value }) => value.references > 1)) {
    mm.pageTable.split(page);
    return page;
  }
  mm.pageTable.set(start, end, { ...entry, writable: true });
  group.add('pageFaults', 1);
  return end;
}

const EXPLANATIONS = {
  unmapped: 'nothing is mapped there',
  forbidden: "the mapping's protection does not allow it",
  'no backing': 'the file behind the mapping has no page there',
  'out of memory': 'there is no memory, and no process that may be killed',
};

function raise(task: Task, { cause, page }: FaultFailure, from: number, write: boolean): void {
  const isSegv = cause === 'unmapped' || cause === 'forbidden';
  const signal = isSegv ? 'SIGSEGV' : 'SIGBUS';
  const address = `0x${Math.max(from, page * PAGE_SIZE).toString(16)}`;
  const access = write ? 'write' : 'read';
  const message = `${signal} on a ${access} at ${address}: ${EXPLANATIONS[cause]}`;
  task.kernel.notify({ event: 'fault', task, message, details: { signal, address, access } });
  forceSignal(task, isSegv ? SIGSEGV : SIGBUS, 'trap');
}
