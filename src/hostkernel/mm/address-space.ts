/** A process's memory map: Linux's mm_struct. */
import type { Task } from '../task/task.js';
import type { Memory } from './memory.js';
import type { MemoryGroup } from './memory-group.js';
import { AnonPool } from './page-pool.js';
import { PageTable } from './page-table.js';
import { HEAP_BASE, PAGE_SIZE } from './page.js';
import { RangeMap } from './range-map.js';
import { isData, VM_LOCKED, type Vma } from './vma.js';

export class AddressSpace {
  readonly users = new Set<Task>();
  readonly vmas = new RangeMap<Vma>();
  readonly pageTable = new PageTable();
  /** The words stored in private memory, by address. No other contents are kept. */
  readonly words = new Map<number, number>();
  pool = new AnonPool();
  /** The pages mapped: in all, as private data, and locked. */
  totalVm = 0;
  dataVm = 0;
  lockedVm = 0;
  /** The program break, in bytes. */
  brk = HEAP_BASE * PAGE_SIZE;
  /** What mlockall(MCL_FUTURE) adds to each new mapping. */
  defaultFlags = 0;
  /** PR_SET_THP_DISABLE */
  thpDisabled = false;

  constructor(
    readonly memory: Memory,
    /** Stands in for its kernel address, as in a futex's hash. */
    readonly id: number,
  ) {}

  /** The task that stands for it when the kernel acts of its own accord. */
  get owner(): Task {
    for (const task of this.users) return task;
    throw new Error('an address space has outlived its tasks');
  }

  /** Puts a mapping in place of whatever is there. Its pages and its commit are the caller's. */
  setVma(start: number, end: number, vma: Vma | undefined): void {
    if (start >= end) return;
    this.pageTable.splitAt(start);
    this.pageTable.splitAt(end);
    if (vma) this.count(vma, end - start);
    for (const old of this.vmas.within(start, end)) this.count(old.value, old.start - old.end);
    this.vmas.set(start, end, vma);
  }

  /** Takes away the mappings in a range, with their pages and their commit. */
  unmap(start: number, end: number): void {
    for (const old of this.vmas.within(start, end)) old.value.account?.release(old.end - old.start);
    this.zap(start, end);
    this.setVma(start, end, undefined);
  }

  /** zap_page_range: drops the pages, so that private memory reads as new. */
  zap(start: number, end: number): void {
    this.pageTable.set(start, end, undefined);
    for (const [address] of this.wordsIn(start, end)) this.words.delete(address);
  }

  /** Backs a range with new anonymous pages. The caller has seen to it that `group` has room. */
  allocate(start: number, end: number, group: MemoryGroup, huge: boolean): void {
    const { pool } = this;
    const shift = pool.allocate(group, end - start) - start;
    this.pageTable.set(start, end, { pool, shift, writable: true, huge });
  }

  wordsIn(start: number, end: number): [address: number, value: number][] {
    return [...this.words].filter(([at]) => at >= start * PAGE_SIZE && at < end * PAGE_SIZE);
  }

  private count({ flags, file }: Vma, pages: number): void {
    this.totalVm += pages;
    if (isData(flags)) this.dataVm += pages;
    if (flags & VM_LOCKED) this.lockedVm += pages;
    if (file) this.memory.cacheOf(file.inode).countMapping(file, pages);
  }
}
