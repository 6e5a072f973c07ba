/** mmap, munmap and brk. */
import { S_IFCHR } from '../../../abi/constants/fs.js';
import * as mman from '../../../abi/constants/mm.js';
import { RLIMIT_DATA } from '../../../abi/constants/process.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { makedev, STANDARD_DEVICES } from '../../fs/devices.js';
import type { OpenFile } from '../../fs/open-file.js';
import { isNoExec } from '../../fs/open.js';
import { securityMapping } from '../../fs/permission.js';
import { UNMODELLED, type Call, type Outcome } from '../../syscalls/call.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { populate } from '../fault.js';
import { sharedMemoryFile } from '../page-cache.js';
import {
  HEAP_BASE,
  isPageAligned,
  PAGE_SIZE,
  pageOf,
  pagesIn,
  TASK_PAGES,
  WRAP_PAGES,
} from '../page.js';
import { sizeOf } from '../range-map.js';
import * as vm from '../vma.js';
import { mappingsLeft, mayExpand, mayLockAtAll, mayLockMore } from './limits.js';
import { isFree, placeMapping } from './placement.js';

/** LEGACY_MAP_MASK, with the two huge page sizes: all that MAP_SHARED_VALIDATE accepts. */
const VALID_FLAGS = BigInt(
  mman.MAP_SHARED_VALIDATE |
    mman.MAP_FIXED |
    mman.MAP_ANONYMOUS |
    mman.MAP_32BIT |
    mman.MAP_GROWSDOWN |
    mman.MAP_DENYWRITE |
    mman.MAP_EXECUTABLE |
    mman.MAP_LOCKED |
    mman.MAP_NORESERVE |
    mman.MAP_POPULATE |
    mman.MAP_NONBLOCK |
    mman.MAP_STACK |
    mman.MAP_HUGETLB |
    ((21 | 30) << mman.MAP_HUGE_SHIFT),
);

/** ksys_mmap_pgoff and do_mmap. */
export function mmap(call: Call, mm: AddressSpace): Outcome {
  const { task } = call;
  const [prot, flags] = [call.int(2), call.int(3)];
  if (!isPageAligned(call.ulong(5))) return 'EINVAL';
  const anonymous = (flags & mman.MAP_ANONYMOUS) !== 0;
  const file = anonymous ? undefined : task.files.get(call.int(4));
  if (!anonymous && !file) return 'EBADF';
  if (flags & mman.MAP_HUGETLB) return file ? 'EINVAL' : hugetlb(call);
  const denied = file && securityMapping(task, file, prot, !(flags & mman.MAP_PRIVATE));
  if (denied) return denied;

  if (call.ulong(1) === 0n) return 'EINVAL';
  const pages = pagesIn(call.ulong(1));
  if (pages === 0 || mappingsLeft(mm) < 0) return 'ENOMEM';
  const start = placeMapping(task, call.ulong(0), pages, flags);
  if (isErrno(start)) return start;
  if (flags & mman.MAP_FIXED_NOREPLACE && !isFree(mm, start, start + pages)) return 'EEXIST';
  const common = commonFlags(task, prot, flags) | mm.defaultFlags;
  if (flags & mman.MAP_LOCKED && !mayLockAtAll(task)) return 'EPERM';
  if (common & vm.VM_LOCKED && !mayLockMore(task, pages)) return 'EAGAIN';
  const vmFlags = file ? fileFlags(call, file, common) : anonymousFlags(flags, common);
  if (isErrno(vmFlags)) return vmFlags;

  const backing = file?.inode.isRegular
    ? { file, shift: pageOf(call.ulong(5)) - start }
    : undefined;
  const refusal = mapRegion(task, start, pages, vmFlags, backing);
  if (refusal) return refusal;
  const eager = (flags & (mman.MAP_POPULATE | mman.MAP_NONBLOCK)) === mman.MAP_POPULATE;
  if (eager || vmFlags & vm.VM_LOCKED) populate(task, start, start + pages);
  return start * PAGE_SIZE;
}

export function munmap(call: Call, mm: AddressSpace): Outcome {
  if (!isPageAligned(call.ulong(0))) return 'EINVAL';
  return unmapRange(mm, pageOf(call.ulong(0)), pagesIn(call.ulong(1))) ?? 0;
}

/** It never fails: it returns the old break instead. */
export function brk(call: Call, mm: AddressSpace): Outcome {
  const { task } = call;
  const wanted = Number(call.ulong(0));
  const size = wanted - HEAP_BASE * PAGE_SIZE;
  if (size < 0 || size > task.rlimit(RLIMIT_DATA)) return mm.brk;
  const oldEnd = Math.ceil(mm.brk / PAGE_SIZE);
  const newEnd = Math.ceil(wanted / PAGE_SIZE);
  if (newEnd < oldEnd) {
    if (isFree(mm, newEnd, oldEnd)) return mm.brk;
    mm.unmap(newEnd, oldEnd);
  } else if (newEnd > oldEnd) {
    const flags = vm.VM_READ | vm.VM_WRITE | mm.defaultFlags;
    const locked = (flags & vm.VM_LOCKED) !== 0;
    // A page stays free between the heap and the next mapping.
    if (newEnd > TASK_PAGES || !isFree(mm, oldEnd, newEnd + 1)) return mm.brk;
    if (locked && !mayLockMore(task, newEnd - oldEnd)) return mm.brk;
    if (mapRegion(task, oldEnd, newEnd - oldEnd, flags)) return mm.brk;
    if (locked) populate(task, oldEnd, newEnd);
  }
  return (mm.brk = wanted);
}

/** do_munmap */
export function unmapRange(mm: AddressSpace, start: number, pages: number): Errno | undefined {
  const end = start + pages;
  if (pages === 0 || end > TASK_PAGES) return 'EINVAL';
  const area = mm.vmas.at(start);
  const makesHole = area.value !== undefined && area.start < start && area.end > end;
  if (makesHole && mappingsLeft(mm) <= 0) return 'ENOMEM';
  mm.unmap(start, end);
  return undefined;
}

/** mmap_region. What was there is gone even if the commit is then refused, as on Linux. */
function mapRegion(
  task: Task,
  start: number,
  pages: number,
  flags: number,
  backing?: Pick<vm.Vma, 'file' | 'shift'>,
): Errno | undefined {
  const { memory, text } = task.kernel;
  const mm = memory.spaceOf(task);
  const end = start + pages;
  const replaced = sizeOf(mm.vmas.within(start, end));
  if (!mayExpand(task, flags, pages - replaced)) return 'ENOMEM';
  // A replaced file is closed on the way out of the call, so shared memory keeps its commit till then.
  const closing = mm.vmas.within(start, end).flatMap(({ value }) => value.file ?? []);
  for (const file of closing) memory.cacheOf(file.inode).countMapping(file, 1);
  const refusal = unmapRange(mm, start, pages);

  const sharedMemory = !backing && (flags & vm.VM_SHARED) !== 0;
  const commits = sharedMemory ? !(flags & vm.VM_NORESERVE) : vm.isAccountable(flags);
  const account = commits && !refusal ? text.vm_enough_memory(task, pages) : undefined;
  for (const file of closing) memory.cacheOf(file.inode).countMapping(file, -1);
  if (refusal || (commits && !account)) return 'ENOMEM';
  if (sharedMemory) {
    // The commit is the file's, so a fork does not pay for it again.
    const file = sharedMemoryFile(task, pages);
    memory.cacheOf(file.inode).commit = { account, pages: commits ? pages : 0, onFault: !commits };
    mm.setVma(start, end, { flags, file, shift: -start, account: undefined });
  } else {
    mm.setVma(start, end, { flags, file: backing?.file, shift: backing?.shift ?? 0, account });
  }
  return undefined;
}

function commonFlags(task: Task, prot: number, flags: number): number {
  const strict = task.kernel.text.vm_memory_committed(task).mode === mman.OVERCOMMIT_NEVER;
  return (
    (prot & vm.VM_ACCESS) |
    (flags & mman.MAP_GROWSDOWN ? vm.VM_GROWSDOWN : 0) |
    (flags & mman.MAP_LOCKED ? vm.VM_LOCKED : 0) |
    (flags & mman.MAP_NORESERVE && !strict ? vm.VM_NORESERVE : 0)
  );
}

function anonymousFlags(flags: number, common: number): number | Errno {
  const type = flags & mman.MAP_TYPE;
  if (type === mman.MAP_PRIVATE) return common;
  return type !== mman.MAP_SHARED || common & vm.VM_GROWSDOWN ? 'EINVAL' : common | vm.VM_SHARED;
}

function fileFlags(call: Call, file: OpenFile, common: number): number | Errno {
  const { inode } = file;
  const lastPage = pageOf(call.ulong(5)) + pagesIn(call.ulong(1));
  if (lastPage >= (inode.isRegular ? WRAP_PAGES / 2 : WRAP_PAGES)) return 'EOVERFLOW';
  const type = call.int(3) & mman.MAP_TYPE;
  let flags = common;
  if (type === mman.MAP_SHARED || type === mman.MAP_SHARED_VALIDATE) {
    if (type === mman.MAP_SHARED_VALIDATE && call.ulong(3) & ~VALID_FLAGS) return 'EOPNOTSUPP';
    if (flags & vm.VM_WRITE && !file.writable) return 'EACCES';
    flags |= vm.VM_SHARED | (file.writable ? 0 : vm.VM_NEVER_WRITE);
  } else if (type !== mman.MAP_PRIVATE) {
    return 'EINVAL';
  }
  if (!file.readable) return 'EACCES';
  if (isNoExec(file.path)) {
    if (flags & vm.VM_EXEC) return 'EPERM';
    flags |= vm.VM_NEVER_EXEC;
  }
  const isZero = inode.type === S_IFCHR && inode.rdev === makedev(...STANDARD_DEVICES.zero);
  if (!isZero && (!inode.isRegular || inode.pseudo)) return 'ENODEV';
  return flags & vm.VM_GROWSDOWN ? 'EINVAL' : flags;
}

/** The host has set no huge pages aside, so only a mapping that reserves none could succeed. */
function hugetlb(call: Call): Outcome {
  const flags = call.uint(3);
  if (![0, 21, 30].includes(flags >>> mman.MAP_HUGE_SHIFT) || call.ulong(1) === 0n) return 'EINVAL';
  return flags & mman.MAP_NORESERVE ? UNMODELLED : 'ENOMEM';
}
