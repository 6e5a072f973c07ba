/** dup_mmap: a child's copy of its parent's memory, which shares every page until one writes. */
import type { Task } from '../task/task.js';
import type { AddressSpace } from './address-space.js';
import { VM_DONTCOPY, VM_LOCKING, VM_WIPEONFORK } from './vma.js';

/** Returns false if the copy cannot be committed. The caller then tears down what was made. */
export function copyAddressSpace(parent: Task, child: Task, to: AddressSpace): boolean {
  const from = to.memory.spaceOf(parent);
  const copied = from.vmas.ranges.filter(({ value }) => !(value.flags & VM_DONTCOPY));
  to.brk = from.brk;
  // The mappings come first because the strict mode's reserve depends on the whole size.
  for (const { start, end, value } of copied) {
    to.setVma(start, end, { ...value, flags: value.flags & ~VM_LOCKING, account: undefined });
  }
  for (const { start, end, value } of copied) {
    if (value.account) {
      const account = child.kernel.text.vm_enough_memory(child, end - start);
      if (!account) return false;
      to.setVma(start, end, { ...value, flags: value.flags & ~VM_LOCKING, account });
    }
    if (!(value.flags & VM_WIPEONFORK)) sharePages(from, to, start, end);
  }
  return true;
}

/** copy_page_range. A file's own pages are left for the child to fault in again. */
function sharePages(from: AddressSpace, to: AddressSpace, start: number, end: number): void {
  for (const run of from.pageTable.entries.within(start, end)) {
    if (run.value.pool?.kind === 'file') continue;
    const entry = { ...run.value, writable: false };
    from.pageTable.set(run.start, run.end, entry);
    to.pageTable.set(run.start, run.end, entry);
  }
  for (const [address, value] of from.wordsIn(start, end)) to.words.set(address, value);
}
