/** The limits that a growing address space is held to. */
import { RLIMIT_AS, RLIMIT_DATA, RLIMIT_MEMLOCK } from '../../../abi/constants/process.js';
import { capable } from '../../cred/capable.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { PAGE_SIZE } from '../page.js';
import { isData } from '../vma.js';

/** may_expand_vm */
export function mayExpand(task: Task, flags: number, pages: number): boolean {
  const mm = task.kernel.memory.spaceOf(task);
  if (mm.totalVm + pages > limitInPages(task, RLIMIT_AS)) return false;
  // A soft limit of zero is let pass, for Valgrind's sake.
  if (!isData(flags) || task.rlimit(RLIMIT_DATA) === 0) return true;
  return mm.dataVm + pages <= limitInPages(task, RLIMIT_DATA);
}

/** can_do_mlock */
export function mayLockAtAll(task: Task): boolean {
  return task.rlimit(RLIMIT_MEMLOCK) > 0 || capable(task, 'CAP_IPC_LOCK');
}

/** Whether the task may have that many more pages locked than it has. */
export function mayLockMore(task: Task, pages: number): boolean {
  const locked = task.kernel.memory.spaceOf(task).lockedVm + pages;
  return locked <= limitInPages(task, RLIMIT_MEMLOCK) || capable(task, 'CAP_IPC_LOCK');
}

/** How many more mappings vm.max_map_count allows. */
export function mappingsLeft(mm: AddressSpace): number {
  return mm.memory.kernel.sysctls.integer('vm.max_map_count') - mm.vmas.ranges.length;
}

/** split_vma: whether the mappings may be cut at both ends of a range. */
export function maySplit(mm: AddressSpace, start: number, end: number): boolean {
  const cuts = [start, end].filter((page) => {
    const area = mm.vmas.at(page);
    return area.value !== undefined && area.start < page;
  });
  return cuts.length === 0 || cuts.length <= mappingsLeft(mm);
}

function limitInPages(task: Task, resource: number): number {
  return Math.floor(task.rlimit(resource) / PAGE_SIZE);
}
