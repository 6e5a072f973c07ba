/** What one mapping is: Linux's vm_area_struct, less its bounds, which the address space keeps. */
import { PROT_EXEC, PROT_READ, PROT_WRITE } from '../../abi/constants/mm.js';
import type { OpenFile } from '../fs/open-file.js';
import type { CommitAccount } from './commit.js';

export interface Vma {
  readonly flags: number;
  readonly file: OpenFile | undefined;
  /** What to add to a page's number to get its page in the file. */
  readonly shift: number;
  /** Where its size is committed, if it is: Linux's VM_ACCOUNT. */
  readonly account: CommitAccount | undefined;
}

export const VM_READ = PROT_READ;
export const VM_WRITE = PROT_WRITE;
export const VM_EXEC = PROT_EXEC;
export const VM_ACCESS = VM_READ | VM_WRITE | VM_EXEC;
export const VM_SHARED = 1 << 3;
/** What mprotect may not turn on. */
export const VM_NEVER_WRITE = 1 << 4;
export const VM_NEVER_EXEC = 1 << 5;
export const VM_GROWSDOWN = 1 << 6;
export const VM_NORESERVE = 1 << 7;
export const VM_LOCKED = 1 << 8;
export const VM_LOCKONFAULT = 1 << 9;
export const VM_LOCKING = VM_LOCKED | VM_LOCKONFAULT;
export const VM_HUGEPAGE = 1 << 10;
export const VM_NOHUGEPAGE = 1 << 11;
export const VM_DONTCOPY = 1 << 12;
export const VM_WIPEONFORK = 1 << 13;
export const VM_DONTDUMP = 1 << 14;
export const VM_SEQ_READ = 1 << 15;
export const VM_RAND_READ = 1 << 16;
export const VM_MERGEABLE = 1 << 17;

/** is_data_mapping: what RLIMIT_DATA counts. */
export function isData(flags: number): boolean {
  return (flags & (VM_WRITE | VM_SHARED | VM_GROWSDOWN)) === VM_WRITE;
}

export function isPrivateWritable(flags: number): boolean {
  return (flags & (VM_WRITE | VM_SHARED)) === VM_WRITE;
}

/** accountable_mapping: every page of it may come to need a copy of its own. */
export function isAccountable(flags: number): boolean {
  return isPrivateWritable(flags) && !(flags & VM_NORESERVE);
}
