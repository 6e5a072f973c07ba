/** mlock and its family. Nothing is ever swapped out, so a lock only populates and counts. */
import { MCL_CURRENT, MCL_FUTURE, MCL_ONFAULT, MLOCK_ONFAULT } from '../../../abi/constants/mm.js';
import type { Errno } from '../../../abi/errno.js';
import type { Call, Outcome } from '../../syscalls/call.js';
import type { AddressSpace } from '../address-space.js';
import { populate } from '../fault.js';
import { PAGE_SIZE, pageOf, pagesIn, TASK_PAGES, WRAP_PAGES } from '../page.js';
import { sizeOf } from '../range-map.js';
import { VM_LOCKED, VM_LOCKING } from '../vma.js';
import { mayLockAtAll, mayLockMore, maySplit } from './limits.js';

export function mlock(call: Call, mm: AddressSpace, locking = VM_LOCKED): Outcome {
  const { task } = call;
  if (!mayLockAtAll(task)) return 'EPERM';
  const [start, end] = rangeOf(call);
  const locked = mm.vmas.within(start, end).filter(({ value }) => value.flags & VM_LOCKED);
  if (!mayLockMore(task, end - start - sizeOf(locked))) return 'ENOMEM';
  const refusal = setLocking(mm, start, end, locking);
  if (refusal) return refusal;
  const failure = populate(task, start, end);
  if (!failure) return 0;
  return failure.cause === 'out of memory' ? 'EAGAIN' : 'ENOMEM';
}

export function mlock2(call: Call, mm: AddressSpace): Outcome {
  const flags = call.int(2);
  return flags & ~MLOCK_ONFAULT ? 'EINVAL' : mlock(call, mm, flags ? VM_LOCKING : VM_LOCKED);
}

export function munlock(call: Call, mm: AddressSpace): Outcome {
  return setLocking(mm, ...rangeOf(call), 0) ?? 0;
}

export function mlockall(call: Call, mm: AddressSpace): Outcome {
  const { task } = call;
  const flags = call.int(0);
  const scope = flags & (MCL_CURRENT | MCL_FUTURE);
  if (!scope || flags & ~(scope | MCL_ONFAULT)) return 'EINVAL';
  if (!mayLockAtAll(task)) return 'EPERM';
  if (flags & MCL_CURRENT && !mayLockMore(task, mm.totalVm - mm.lockedVm)) return 'ENOMEM';
  const locking = flags & MCL_ONFAULT ? VM_LOCKING : VM_LOCKED;
  mm.defaultFlags = flags & MCL_FUTURE ? locking : 0;
  if (flags & MCL_CURRENT) {
    setAllLocking(mm, locking);
    populate(task, 0, TASK_PAGES);
  }
  return 0;
}

export function munlockall(_call: Call, mm: AddressSpace): Outcome {
  mm.defaultFlags = 0;
  setAllLocking(mm, 0);
  return 0;
}

/** The address need not be aligned: the range takes in every page that it touches. */
function rangeOf(call: Call): [start: number, end: number] {
  const start = pageOf(call.ulong(0));
  return [start, start + pagesIn(call.ulong(1) + (call.ulong(0) % BigInt(PAGE_SIZE)))];
}

/** apply_vma_lock_flags */
function setLocking(
  mm: AddressSpace,
  start: number,
  end: number,
  locking: number,
): Errno | undefined {
  if (end >= WRAP_PAGES) return 'EINVAL';
  for (const { value: vma, ...run } of mm.vmas.runs(start, end)) {
    if (!vma) return 'ENOMEM';
    if ((vma.flags & VM_LOCKING) === locking) continue;
    if (!maySplit(mm, run.start, run.end)) return 'ENOMEM';
    mm.setVma(run.start, run.end, { ...vma, flags: (vma.flags & ~VM_LOCKING) | locking });
  }
  return undefined;
}

function setAllLocking(mm: AddressSpace, locking: number): void {
  for (const { start, end } of [...mm.vmas.ranges]) setLocking(mm, start, end, locking);
}
