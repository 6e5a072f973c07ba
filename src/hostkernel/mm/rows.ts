/** The memory manager's rows of the syscall table. */
import { NO_RETURN, type Call, type Handler, type Outcome } from '../syscalls/call.js';
import { defineRows } from '../syscalls/row.js';
import type { AddressSpace } from './address-space.js';
import { madvise } from './syscalls/madvise.js';
import { mlock, mlock2, mlockall, munlock, munlockall } from './syscalls/mlock.js';
import { brk, mmap, munmap } from './syscalls/mmap.js';
import { mprotect } from './syscalls/mprotect.js';
import { mremap } from './syscalls/mremap.js';
import { mincore, msync, sysinfo } from './syscalls/queries.js';

const LOCKS = ['CAP_IPC_LOCK'] as const;

export const mmRows = defineRows('memory', {
  mmap: {
    args: ['pointer', 'size', 'flags', 'flags', 'fd', 'size'],
    capabilities: [...LOCKS, 'CAP_SYS_RAWIO'],
    caveat: 'A MAP_GROWSDOWN mapping does not grow, and the host has no hugetlb pages.',
    handler: onMemory(mmap),
  },
  munmap: { args: ['pointer', 'size'], handler: onMemory(munmap) },
  mprotect: { args: ['pointer', 'size', 'flags'], handler: onMemory(mprotect) },
  mremap: { args: ['pointer', 'size', 'size', 'flags', 'pointer'], handler: onMemory(mremap) },
  brk: { args: ['pointer'], handler: onMemory(brk) },
  madvise: {
    args: ['pointer', 'size', 'int'],
    caveat: 'Nothing is reclaimed or merged, so MADV_FREE, MADV_PAGEOUT and KSM free no page.',
    handler: onMemory(madvise),
  },
  msync: { args: ['pointer', 'size', 'flags'], handler: onMemory(msync) },
  mincore: {
    args: ['pointer', 'size', 'out'],
    caveat: 'The vector is given for the first 16 MiB.',
    handler: onMemory(mincore),
  },
  mlock: { args: ['pointer', 'size'], capabilities: LOCKS, handler: onMemory(mlock) },
  mlock2: { args: ['pointer', 'size', 'flags'], capabilities: LOCKS, handler: onMemory(mlock2) },
  munlock: { args: ['pointer', 'size'], handler: onMemory(munlock) },
  mlockall: { args: ['flags'], capabilities: LOCKS, handler: onMemory(mlockall) },
  munlockall: { args: [], handler: onMemory(munlockall) },
  sysinfo: { args: ['out'], caveat: 'Load averages are not kept.', handler: sysinfo },
});

/** Gives a handler the caller's address space. The OOM killer may end the caller inside it. */
function onMemory(handle: (call: Call, mm: AddressSpace) => Outcome): Handler {
  return (call) => {
    const { task, kernel } = call;
    const outcome = handle(call, kernel.memory.spaceOf(task));
    if (task.exited) return NO_RETURN;
    kernel.memory.changed(task);
    return outcome;
  };
}
