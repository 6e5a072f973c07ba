/** mremap: a mapping shrinks or grows where it is, or moves with its pages. */
import {
  MAP_FIXED,
  MREMAP_DONTUNMAP,
  MREMAP_FIXED,
  MREMAP_MAYMOVE,
} from '../../../abi/constants/mm.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Call, Outcome } from '../../syscalls/call.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { populate } from '../fault.js';
import { ZERO_PAGE } from '../page-table.js';
import { HUGE_PAGES, isPageAligned, PAGE_SIZE, pageOf, pagesIn, TASK_PAGES } from '../page.js';
import { VM_LOCKED, VM_LOCKING, VM_SHARED, type Vma } from '../vma.js';
import { mappingsLeft, mayExpand, mayLockMore } from './limits.js';
import { unmapRange } from './mmap.js';
import { isFree, placeMapping } from './placement.js';

interface Remap {
  readonly task: Task;
  readonly mm: AddressSpace;
  readonly start: number;
  readonly oldPages: number;
  readonly newPages: number;
  readonly flags: number;
}

export function mremap(call: Call, mm: AddressSpace): Outcome {
  const { task } = call;
  const flags = call.int(3);
  if (call.ulong(3) & ~BigInt(MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP)) return 'EINVAL';
  const hasTarget = (flags & (MREMAP_FIXED | MREMAP_DONTUNMAP)) !== 0;
  if (hasTarget && !(flags & MREMAP_MAYMOVE)) return 'EINVAL';
  if (flags & MREMAP_DONTUNMAP && call.ulong(1) !== call.ulong(2)) return 'EINVAL';
  const start = pageOf(call.ulong(0));
  const [oldPages, newPages] = [pagesIn(call.ulong(1)), pagesIn(call.ulong(2))];
  if (!isPageAligned(call.ulong(0)) || newPages === 0) return 'EINVAL';
  if (!mm.vmas.at(start).value) return 'EFAULT';

  const remap = { task, mm, start, oldPages, newPages, flags };
  const result = hasTarget ? remapTo(remap, call.ulong(4)) : resize(remap);
  if (isErrno(result)) return result;
  const locked = (mm.vmas.at(result).value?.flags ?? 0) & VM_LOCKED;
  if (locked) populate(task, result + oldPages, result + newPages);
  return result * PAGE_SIZE;
}

function resize(remap: Remap): number | Errno {
  const { task, mm, start, oldPages, newPages } = remap;
  if (newPages === oldPages) return start;
  if (newPages < oldPages) return unmapRange(mm, start + newPages, oldPages - newPages) ?? start;
  const vma = vmaToResize(remap);
  if (isErrno(vma)) return vma;
  if (start + newPages <= TASK_PAGES && isFree(mm, start + oldPages, start + newPages)) {
    const grown = commitMore(task, vma, newPages - oldPages);
    if (!grown) return 'ENOMEM';
    mm.setVma(start + oldPages, start + newPages, grown);
    return start;
  }
  if (!(remap.flags & MREMAP_MAYMOVE)) return 'ENOMEM';
  const target = placeMapping(task, 0n, newPages, 0);
  return isErrno(target) ? target : move(remap, vma, target);
}

/** mremap_to */
function remapTo(remap: Remap, address: bigint): number | Errno {
  const { task, mm, start, oldPages, newPages, flags } = remap;
  const wanted = pageOf(address);
  if (!isPageAligned(address) || wanted + newPages > TASK_PAGES) return 'EINVAL';
  if (start + oldPages > wanted && wanted + newPages > start) return 'EINVAL';
  if (mappingsLeft(mm) <= 5) return 'ENOMEM';
  const refusal =
    (flags & MREMAP_FIXED ? unmapRange(mm, wanted, newPages) : undefined) ??
    (oldPages > newPages ? unmapRange(mm, start + newPages, oldPages - newPages) : undefined);
  if (refusal) return refusal;

  const trimmed = { ...remap, oldPages: Math.min(oldPages, newPages) };
  const vma = vmaToResize(trimmed);
  if (isErrno(vma)) return vma;
  if (flags & MREMAP_DONTUNMAP && !mayExpand(task, vma.flags, newPages)) return 'ENOMEM';
  const target = placeMapping(task, address, newPages, flags & MREMAP_FIXED ? MAP_FIXED : 0);
  return isErrno(target) ? target : move(trimmed, vma, target);
}

function vmaToResize({ task, mm, start, oldPages, newPages }: Remap): Vma | Errno {
  const { value: vma, end } = mm.vmas.at(start);
  if (!vma) return 'EFAULT';
  if (oldPages === 0 && !(vma.flags & VM_SHARED)) return 'EINVAL';
  if (start + oldPages > end) return 'EFAULT';
  if (newPages === oldPages) return vma;
  if (vma.flags & VM_LOCKED && !mayLockMore(task, newPages - oldPages)) return 'EAGAIN';
  return mayExpand(task, vma.flags, newPages - oldPages) ? vma : 'ENOMEM';
}

/** The mapping for pages that are added to `vma`, or none if they cannot be committed. */
function commitMore(task: Task, vma: Vma, pages: number): Vma | undefined {
  if (!vma.account) return vma;
  const account = task.kernel.text.vm_enough_memory(task, pages);
  return account && { ...vma, account };
}

/** move_vma */
function move(remap: Remap, vma: Vma, target: number): number | Errno {
  const { task, mm, start, oldPages, newPages } = remap;
  if (mappingsLeft(mm) <= 3) return 'ENOMEM';
  const keepsOld = (remap.flags & MREMAP_DONTUNMAP) !== 0;
  const carried = keepsOld ? 0 : oldPages;
  const grown = commitMore(task, vma, newPages - carried);
  if (!grown) return 'ENOMEM';
  const shift = vma.file ? vma.shift + start - target : 0;
  mm.setVma(target, target + carried, { ...vma, shift });
  mm.setVma(target + carried, target + newPages, { ...grown, shift });
  movePages(mm, start, start + oldPages, target - start);
  const left = keepsOld ? { ...vma, flags: vma.flags & ~VM_LOCKING } : undefined;
  mm.setVma(start, start + oldPages, left);
  return target;
}

/** move_page_tables. A huge page survives only a move that keeps it aligned. */
function movePages(mm: AddressSpace, start: number, end: number, by: number): void {
  const { pageTable } = mm;
  pageTable.splitAt(start);
  pageTable.splitAt(end);
  for (const { value, ...run } of pageTable.entries.within(start, end)) {
    const huge = value.huge && by % HUGE_PAGES === 0;
    const moved = value.pool ? { ...value, shift: value.shift - by, huge } : ZERO_PAGE;
    pageTable.set(run.start + by, run.end + by, moved);
  }
  for (const [at, word] of mm.wordsIn(start, end)) mm.words.set(at + by * PAGE_SIZE, word);
  mm.zap(start, end);
}
