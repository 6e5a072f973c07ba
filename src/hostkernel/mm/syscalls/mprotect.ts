/** mprotect. The mappings before a failure keep their new protection, as on Linux. */
import { PROT_GROWSDOWN, PROT_GROWSUP, PROT_SEM } from '../../../abi/constants/mm.js';
import type { Errno } from '../../../abi/errno.js';
import { securityMapping } from '../../fs/permission.js';
import type { Call, Outcome } from '../../syscalls/call.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import { populate } from '../fault.js';
import { isPageAligned, pageOf, pagesIn, WRAP_PAGES } from '../page.js';
import type { Range } from '../range-map.js';
import * as vm from '../vma.js';
import { mayExpand, maySplit } from './limits.js';

const GROWS = PROT_GROWSDOWN | PROT_GROWSUP;

export function mprotect(call: Call, mm: AddressSpace): Outcome {
  const prot = call.int(2);
  if ((prot & GROWS) === GROWS || !isPageAligned(call.ulong(0))) return 'EINVAL';
  if (call.ulong(1) === 0n) return 0;
  let start = pageOf(call.ulong(0));
  const end = start + pagesIn(call.ulong(1));
  if (end === start || end >= WRAP_PAGES) return 'ENOMEM';
  if (call.ulong(2) & ~BigInt(vm.VM_ACCESS | PROT_SEM | GROWS)) return 'EINVAL';
  if (prot & GROWS) {
    const [first] = mm.vmas.within(start, end);
    if (!first || (prot & PROT_GROWSUP && first.start > start)) return 'ENOMEM';
    if (prot & PROT_GROWSUP || !(first.value.flags & vm.VM_GROWSDOWN)) return 'EINVAL';
    start = mm.vmas.at(first.start).start;
  }
  for (const { value, ...run } of mm.vmas.runs(start, end)) {
    const refusal = value ? protect(call.task, mm, { ...run, value }, prot) : 'ENOMEM';
    if (refusal) return refusal;
    if (call.task.exited) break;
  }
  return 0;
}

/** mprotect_fixup. Taking write access away does not give the commit back. */
function protect(
  task: Task,
  mm: AddressSpace,
  { start, end, value: vma }: Range<vm.Vma>,
  prot: number,
): Errno | undefined {
  const flags = (vma.flags & ~vm.VM_ACCESS) | (prot & vm.VM_ACCESS);
  if (flags & vm.VM_WRITE && flags & vm.VM_NEVER_WRITE) return 'EACCES';
  if (flags & vm.VM_EXEC && flags & vm.VM_NEVER_EXEC) return 'EACCES';
  const denied = vma.file && securityMapping(task, vma.file, prot, (flags & vm.VM_SHARED) !== 0);
  if (denied) return denied;
  if (flags === vma.flags) return undefined;

  const pages = end - start;
  const overDataLimit = !mayExpand(task, flags, pages) && mayExpand(task, vma.flags, pages);
  if (overDataLimit || !maySplit(mm, start, end)) return 'ENOMEM';
  let { account } = vma;
  if (vm.isAccountable(flags)) {
    account ??= task.kernel.text.vm_enough_memory(task, pages);
    if (!account) return 'ENOMEM';
  }
  mm.setVma(start, end, { ...vma, flags, account });
  if (flags & vm.VM_LOCKED && vm.isPrivateWritable(flags)) populate(task, start, end);
  return undefined;
}
