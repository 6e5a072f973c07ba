/** Where a new mapping goes. There is no randomization, so a script sees the same addresses. */
import { MAP_32BIT, MAP_FIXED, MAP_FIXED_NOREPLACE } from '../../../abi/constants/mm.js';
import type { Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { isPageAligned, MMAP_BASE, PAGE_SIZE, pageOf, TASK_PAGES } from '../page.js';

/** MAP_32BIT mappings go in the second gigabyte. */
const LOW_START = 2 ** 30 / PAGE_SIZE;
const LOW_END = 2 * LOW_START;

/** get_unmapped_area: the first page of the mapping. */
export function placeMapping(
  task: Task,
  address: bigint,
  pages: number,
  flags: number,
): number | Errno {
  if (pages > TASK_PAGES) return 'ENOMEM';
  const minAddress = task.kernel.sysctls.integer('vm.mmap_min_addr');
  const wanted = pageOf(address);
  if (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) {
    if (address > BigInt((TASK_PAGES - pages) * PAGE_SIZE)) return 'ENOMEM';
    if (!isPageAligned(address)) return 'EINVAL';
    return address < minAddress && !capable(task, 'CAP_SYS_RAWIO') ? 'EPERM' : wanted;
  }

  const mm = task.kernel.memory.spaceOf(task);
  const lowest = Math.max(1, Math.ceil(minAddress / PAGE_SIZE));
  const hint = Math.max(wanted, lowest);
  const highest = flags & MAP_32BIT ? LOW_END : TASK_PAGES;
  if (wanted > 0 && hint + pages <= highest && isFree(mm, hint, hint + pages)) return hint;
  if (flags & MAP_32BIT) return lowestGap(mm, pages, LOW_START, LOW_END);
  return highestGap(mm, pages, lowest) ?? lowestGap(mm, pages, lowest, TASK_PAGES);
}

export function isFree(mm: AddressSpace, start: number, end: number): boolean {
  const run = mm.vmas.at(start);
  return !run.value && run.end >= end;
}

function highestGap(mm: AddressSpace, pages: number, lowest: number): number | undefined {
  const { ranges } = mm.vmas;
  let top = MMAP_BASE;
  for (let index = ranges.length - 1, area; (area = ranges[index]); index--) {
    if (area.end <= top - pages) break;
    top = Math.min(top, area.start);
  }
  return top - pages >= lowest ? top - pages : undefined;
}

function lowestGap(mm: AddressSpace, pages: number, start: number, end: number): number | Errno {
  const gap = mm.vmas.runs(start, end).find((run) => !run.value && run.end - run.start >= pages);
  return gap?.start ?? 'ENOMEM';
}
