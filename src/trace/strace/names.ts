/** From the name that strace prints to the name that the kernel uses. */
import type { Arch } from '../../abi/arch.js';
import { isSyscallOfAnyArch, syscallName } from '../../abi/syscalls.js';

/** Spellings of old versions. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ['_exit', 'exit'],
  ['old_mmap', 'mmap'],
  ['oldumount', 'umount'],
  ['oldselect', 'select'],
  ['pread', 'pread64'],
  ['pwrite', 'pwrite64'],
  ['prlimit', 'prlimit64'],
  ['fstatat', 'newfstatat'],
]);

/** How strace names a call that is newer than itself: `syscall_0x1b7`, once `syscall_439`. */
export const NUMBERED_CALL = /^(?:syscall|SYS)_(0x[\da-f]{1,8}|\d{1,9})$/;

export function kernelName(printed: string, arch: Arch): string | undefined {
  const number = NUMBERED_CALL.exec(printed)?.[1];
  if (number !== undefined) return syscallName(Number(number), arch);
  return isSyscallOfAnyArch(printed) ? printed : ALIASES.get(printed);
}
