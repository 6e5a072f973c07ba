/** The 32-bit words of user memory that futexes wait on: the only contents that are kept. */
import type { Inode } from '../fs/inode.js';
import type { Task } from '../task/task.js';
import type { AddressSpace } from './address-space.js';
import { faultIn } from './fault.js';
import { PAGE_SIZE } from './page.js';
import { VM_SHARED } from './vma.js';

/** Names a word in the same way for every task that can reach it: Linux's futex_key. */
export interface WordKey {
  readonly owner: AddressSpace | Inode;
  readonly offset: number;
}

/** get_user. `address` is a multiple of four. */
export function loadWord(task: Task, address: number): number | 'EFAULT' {
  if (!reach(task, address, false)) return 'EFAULT';
  const mm = task.kernel.memory.spaceOf(task);
  const stored = mm.words.get(address);
  if (stored !== undefined) return stored;
  const place = placeInFile(mm, address);
  if (!place) return 0;
  const bytes = Buffer.alloc(4);
  bytes.set(place.inode.data.read(place.offset, 4));
  return bytes.readUInt32LE();
}

/** put_user. Through a shared mapping it changes the file, but never makes it longer. */
export function storeWord(task: Task, address: number, value: number): 'EFAULT' | undefined {
  if (!reach(task, address, true)) return 'EFAULT';
  const mm = task.kernel.memory.spaceOf(task);
  const place = placeInFile(mm, address);
  if (!place?.shared) return void mm.words.set(address, value >>> 0);
  const { data } = place.inode;
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  data.write(place.offset, bytes.subarray(0, Math.max(0, data.size - place.offset)));
  return undefined;
}

/** get_futex_key. A private key is made without looking at the memory. */
export function wordKey(task: Task, address: number, shared: boolean): WordKey | 'EFAULT' {
  const mm = task.kernel.memory.spaceOf(task);
  if (shared && !reach(task, address, false)) return 'EFAULT';
  const place = shared ? placeInFile(mm, address) : undefined;
  return place?.shared
    ? { owner: place.inode, offset: place.offset }
    : { owner: mm, offset: address };
}

function reach(task: Task, address: number, write: boolean): boolean {
  const page = Math.floor(address / PAGE_SIZE);
  return faultIn(task, page, page + 1, write) === undefined;
}

function placeInFile(
  mm: AddressSpace,
  address: number,
): { inode: Inode; offset: number; shared: boolean } | undefined {
  const vma = mm.vmas.at(Math.floor(address / PAGE_SIZE)).value;
  if (!vma?.file) return undefined;
  const offset = address + vma.shift * PAGE_SIZE;
  return { inode: vma.file.inode, offset, shared: (vma.flags & VM_SHARED) !== 0 };
}
