/** madvise. A hole in the range gives ENOMEM, but the mappings around it still take the advice. */
import * as mman from '../../../abi/constants/mm.js';
import type { Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import { UNMODELLED, type Call, type Outcome } from '../../syscalls/call.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { collapse, nextHugeRange, presentPages, suitsHugePages } from '../collapse.js';
import { faultIn } from '../fault.js';
import {
  HUGE_PAGES,
  hugeCeil,
  hugeFloor,
  isPageAligned,
  PAGE_SIZE,
  pageOf,
  pagesIn,
  WRAP_PAGES,
} from '../page.js';
import * as vm from '../vma.js';
import { maySplit } from './limits.js';

/** The part of one mapping that is advised. */
interface Target {
  readonly task: Task;
  readonly mm: AddressSpace;
  readonly vma: vm.Vma;
  readonly start: number;
  readonly end: number;
}

type Advice = (target: Target) => Errno | undefined;

const ADVICE = new Map<number, Advice>([
  [mman.MADV_NORMAL, flagging(0, vm.VM_RAND_READ | vm.VM_SEQ_READ)],
  [mman.MADV_RANDOM, flagging(vm.VM_RAND_READ, vm.VM_SEQ_READ)],
  [mman.MADV_SEQUENTIAL, flagging(vm.VM_SEQ_READ, vm.VM_RAND_READ)],
  [mman.MADV_WILLNEED, () => undefined],
  [mman.MADV_DONTNEED, (target) => refuseLocked(target) ?? discard(target)],
  [mman.MADV_DONTNEED_LOCKED, discard],
  [mman.MADV_FREE, (target) => refuseLocked(target) ?? refuseFile(target)],
  [mman.MADV_REMOVE, (target) => refuseLocked(target) ?? punchHole(target)],
  [mman.MADV_DONTFORK, flagging(vm.VM_DONTCOPY, 0)],
  [mman.MADV_DOFORK, flagging(0, vm.VM_DONTCOPY)],
  [mman.MADV_MERGEABLE, markMergeable],
  [mman.MADV_UNMERGEABLE, flagging(0, vm.VM_MERGEABLE)],
  [mman.MADV_HUGEPAGE, flagging(vm.VM_HUGEPAGE, vm.VM_NOHUGEPAGE)],
  [mman.MADV_NOHUGEPAGE, flagging(vm.VM_NOHUGEPAGE, vm.VM_HUGEPAGE)],
  [mman.MADV_DONTDUMP, flagging(vm.VM_DONTDUMP, 0)],
  [mman.MADV_DODUMP, flagging(0, vm.VM_DONTDUMP)],
  [mman.MADV_WIPEONFORK, (target) => refuseFile(target) ?? flagging(vm.VM_WIPEONFORK, 0)(target)],
  [mman.MADV_KEEPONFORK, flagging(0, vm.VM_WIPEONFORK)],
  [mman.MADV_COLD, refuseLocked],
  [mman.MADV_PAGEOUT, refuseLocked],
  [mman.MADV_POPULATE_READ, (target) => prefault(target, false)],
  [mman.MADV_POPULATE_WRITE, (target) => prefault(target, true)],
  [mman.MADV_COLLAPSE, collapseNow],
]);

export function madvise(call: Call, mm: AddressSpace): Outcome {
  const { task } = call;
  const behaviour = call.int(2);
  const advice = ADVICE.get(behaviour);
  const poisons = behaviour === mman.MADV_HWPOISON || behaviour === mman.MADV_SOFT_OFFLINE;
  if ((!advice && !poisons) || !isPageAligned(call.ulong(0))) return 'EINVAL';
  if (call.ulong(1) === 0n) return 0;
  const first = pageOf(call.ulong(0));
  const last = first + pagesIn(call.ulong(1));
  if (last === first || last >= WRAP_PAGES) return 'EINVAL';
  if (!advice) return capable(task, 'CAP_SYS_ADMIN') ? UNMODELLED : 'EPERM';

  let result: Errno | 0 = 0;
  for (const { value: vma, start, end } of mm.vmas.runs(first, last)) {
    if (!vma) result = 'ENOMEM';
    const refusal = vma && advice({ task, mm, vma, start, end });
    if (refusal) return refusal;
  }
  return result;
}

function flagging(set: number, clear: number): Advice {
  return ({ mm, vma, start, end }) => {
    const flags = (vma.flags & ~clear) | set;
    if (flags === vma.flags) return undefined;
    return maySplit(mm, start, end) ? void mm.setVma(start, end, { ...vma, flags }) : 'EAGAIN';
  };
}

/** ksm_madvise ignores a shared mapping. */
function markMergeable(target: Target): Errno | undefined {
  return target.vma.flags & vm.VM_SHARED ? undefined : flagging(vm.VM_MERGEABLE, 0)(target);
}

function refuseLocked({ vma }: Target): Errno | undefined {
  return vma.flags & vm.VM_LOCKED ? 'EINVAL' : undefined;
}

function refuseFile({ vma }: Target): Errno | undefined {
  return vma.file ? 'EINVAL' : undefined;
}

function discard({ mm, start, end }: Target): undefined {
  mm.zap(start, end);
}

/** madvise_remove: the file's pages go, from every address space that maps them. */
function punchHole({ mm, vma, start, end }: Target): Errno | undefined {
  if (!vma.file) return 'EINVAL';
  if (!(vma.flags & vm.VM_SHARED) || vma.flags & vm.VM_NEVER_WRITE) return 'EACCES';
  const cache = mm.memory.cacheOf(vma.file.inode);
  const [first, last] = [start + vma.shift, end + vma.shift];
  for (const { pageTable } of mm.memory.spaces) {
    for (const { value, ...run } of [...pageTable.entries.ranges]) {
      if (value.pool !== cache) continue;
      const from = Math.max(run.start, first - value.shift);
      pageTable.set(from, Math.min(run.end, last - value.shift), undefined);
    }
  }
  cache.evict(first, last);

  const { data } = vma.file.inode;
  const stored = data.source ? [[0, data.read(0, data.size)] as const] : data.written();
  for (const [position, bytes] of stored) {
    const from = Math.max(position, first * PAGE_SIZE);
    const to = Math.min(position + bytes.length, last * PAGE_SIZE);
    if (from < to) data.write(from, new Uint8Array(to - from));
  }
  return undefined;
}

function prefault({ task, vma, start, end }: Target, write: boolean): Errno | undefined {
  if (!(vma.flags & (write ? vm.VM_WRITE : vm.VM_READ))) return 'EINVAL';
  const failure = faultIn(task, start, end, write);
  return failure && (failure.cause === 'no backing' ? 'EFAULT' : 'ENOMEM');
}

/** madvise_collapse: it heeds neither the THP mode nor khugepaged's limits. */
function collapseNow({ task, mm, vma, start, end }: Target): Errno | undefined {
  const area = mm.vmas.at(start);
  if (!suitsHugePages(task, vma) || hugeCeil(area.start) >= hugeFloor(area.end)) return 'EINVAL';
  for (let page = hugeCeil(start); page < hugeFloor(end); page += HUGE_PAGES) {
    if (presentPages({ mm, vma, start: page }).length === 0) return 'EINVAL';
    const range = nextHugeRange(mm, { start: page, end: page + HUGE_PAGES, value: vma }, page);
    const result = range && collapse(range, { maxPtesNone: HUGE_PAGES, maxPtesShared: HUGE_PAGES });
    if (result && result !== 'collapsed') return result === 'no room' ? 'EBUSY' : 'EINVAL';
  }
  return undefined;
}
