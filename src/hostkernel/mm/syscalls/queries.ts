/** The calls that change nothing here: msync, mincore and sysinfo. */
import { MS_ASYNC, MS_INVALIDATE, MS_SYNC } from '../../../abi/constants/mm.js';
import { NS_PER_SECOND } from '../../sched/tunables.js';
import type { Call, Outcome } from '../../syscalls/call.js';
import type { AddressSpace } from '../address-space.js';
import { freePages } from '../files/proc.js';
import { isPageAligned, PAGE_SIZE, pageOf, pagesIn, TASK_PAGES, WRAP_PAGES } from '../page.js';
import { sizeOf } from '../range-map.js';
import { VM_LOCKED } from '../vma.js';

/** The most pages that mincore reports on one by one. */
const MINCORE_SHOWN = 4096;

/** A store through a shared mapping is in the file at once, so there is nothing to write back. */
export function msync(call: Call, mm: AddressSpace): Outcome {
  const flags = call.int(2);
  if (flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) || !isPageAligned(call.ulong(0))) {
    return 'EINVAL';
  }
  if (flags & MS_ASYNC && flags & MS_SYNC) return 'EINVAL';
  const start = pageOf(call.ulong(0));
  const end = start + pagesIn(call.ulong(1));
  if (end >= WRAP_PAGES) return 'ENOMEM';
  const areas = mm.vmas.within(start, end);
  if (flags & MS_INVALIDATE && areas.some(({ value }) => value.flags & VM_LOCKED)) return 'EBUSY';
  return sizeOf(areas) < end - start ? 'ENOMEM' : 0;
}

export function mincore(call: Call, mm: AddressSpace): Outcome {
  if (!isPageAligned(call.ulong(0))) return 'EINVAL';
  const start = pageOf(call.ulong(0));
  const pages = Math.ceil(Number(call.ulong(1)) / PAGE_SIZE);
  if (start + pages > TASK_PAGES) return 'ENOMEM';
  if (pages > 0 && mm.vmas.at(start).value && call.isNull(2)) return 'EFAULT';
  if (sizeOf(mm.vmas.within(start, start + pages)) < pages) return 'ENOMEM';
  const length = Math.min(pages, MINCORE_SHOWN);
  const vector = Array.from({ length }, (_, index) => Number(isResident(mm, start + index)));
  call.output(2, vector);
  return 0;
}

/** Like Linux, it tells of the host, whatever the caller's cgroup. */
export function sysinfo(call: Call): Outcome {
  if (call.isNull(0)) return 'EFAULT';
  const { memory, init, scheduler } = call.kernel;
  const free = freePages(memory);
  call.output(0, {
    uptime: Math.ceil(scheduler.engine.now / NS_PER_SECOND),
    totalram: memory.ramPages * PAGE_SIZE,
    freeram: free.ram * PAGE_SIZE,
    sharedram: memory.root.counts.file * PAGE_SIZE,
    bufferram: 0,
    totalswap: memory.swapPages * PAGE_SIZE,
    freeswap: free.swap * PAGE_SIZE,
    procs: init.pidNamespace.taskCount,
    mem_unit: 1,
  });
  return 0;
}

function isResident(mm: AddressSpace, page: number): boolean {
  if (mm.pageTable.entries.at(page).value) return true;
  const vma = mm.vmas.at(page).value;
  return !!vma?.file && !!mm.memory.cacheOf(vma.file.inode).pages.at(page + vma.shift).value;
}
