/** Page sizes and the layout of an x86-64 address space. Inside mm, every position is in pages. */

export const PAGE_SIZE = 4096;

/** The pages in a transparent huge page: HPAGE_PMD_NR. */
export const HUGE_PAGES = 512;

/** The first page above user space: TASK_SIZE with four-level page tables. */
export const TASK_PAGES = 2 ** 35 - 1;

/** The same, as an address. */
export const TASK_SIZE_MAX = TASK_PAGES * PAGE_SIZE;

/** Where a 64-bit address wraps round. */
export const WRAP_PAGES = 2 ** 52;

/** Mappings are placed downwards from here, and the heap upwards from `HEAP_BASE`. */
export const MMAP_BASE = 0x7f00_0000_0000 / PAGE_SIZE;
export const HEAP_BASE = 0x5555_5560_0000 / PAGE_SIZE;

export function pageOf(address: bigint): number {
  return Number(address >> 12n);
}

/** PAGE_ALIGN, in pages. As in C, a length within a page of 2^64 wraps to zero. */
export function pagesIn(bytes: bigint): number {
  return pageOf(BigInt.asUintN(64, bytes + 4095n));
}

export function isPageAligned(address: bigint): boolean {
  return (address & 4095n) === 0n;
}

export function hugeFloor(page: number): number {
  return Math.floor(page / HUGE_PAGES) * HUGE_PAGES;
}

export function hugeCeil(page: number): number {
  return Math.ceil(page / HUGE_PAGES) * HUGE_PAGES;
}

export function kilobytes(pages: number): number {
  return pages * (PAGE_SIZE / 1024);
}
