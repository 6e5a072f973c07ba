/** From the file that execve is given to the program that runs: scripts and ELF interpreters. */
import { decodeBytes } from '../../abi/bytes.js';
import { AT_FDCWD, PATH_MAX } from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import type { FileData } from '../fs/file-data.js';
import type { Path } from '../fs/mount.js';
import { lookupExecutable } from '../fs/open.js';
import type { Task } from './task.js';

export const BINPRM_BUF_SIZE = 256;
export const MAX_INTERPRETERS = 5;
const ELF_HEADER_SIZE = 64;
const ET_EXEC = 2;
const ET_DYN = 3;
const PT_INTERP = 3;

/** Where the fields of the ELF header and of a program header lie, by EI_CLASS. */
const ELF_LAYOUTS = [
  undefined,
  { wide: false, phoff: 28, phnum: 44, phentsize: 32, offset: 4, filesz: 16 },
  { wide: true, phoff: 32, phnum: 56, phentsize: 56, offset: 8, filesz: 32 },
];

/**
 * exec_binprm. No machine code is run, so an empty file, or one that begins with `ELF`, stands in
 * for a program. `reopenable` says whether an interpreter could open the file by its name.
 */
export function resolveProgram(task: Task, first: Path, reopenable: boolean): Path | Errno {
  let path = first;
  for (let depth = 0; depth <= MAX_INTERPRETERS; depth++) {
    const { data } = path.dentry.inode;
    const head = Buffer.from(data.read(0, BINPRM_BUF_SIZE));
    const start = head.toString('latin1', 0, 4);
    if (start === '' || start.startsWith('ELF')) return path;
    if (start === '\x7fELF') return checkElf(task, data) ?? path;
    const name = start.startsWith('#!') ? scriptInterpreter(head) : undefined;
    if (name === undefined) return 'ENOEXEC';
    const next = reopenable ? openInterpreter(task, name) : 'ENOENT';
    if (isErrno(next)) return next;
    path = next;
  }
  return 'ELOOP';
}

/** load_script. A name that runs off the end of the buffer may be cut short, and is not tried. */
export function scriptInterpreter(head: Buffer): string | undefined {
  const [matched, name] = /^#![ \t]*([^ \t\n\0]+)/.exec(decodeBytes(head)) ?? [];
  return matched !== undefined && matched.length < BINPRM_BUF_SIZE ? name : undefined;
}

/** load_elf_binary, as far as opening the dynamic loader. */
function checkElf(task: Task, data: FileData): Errno | undefined {
  const loader = elfInterpreter((offset, length) => Buffer.from(data.read(offset, length)));
  if (typeof loader !== 'object') return loader;
  const opened = openInterpreter(task, loader.name);
  return isErrno(opened) ? opened : undefined;
}

/** The PT_INTERP of a little-endian program of either word size. */
export function elfInterpreter(
  read: (offset: number, length: number) => Buffer,
): { name: string } | 'ENOEXEC' | undefined {
  const head = read(0, ELF_HEADER_SIZE);
  const layout = ELF_LAYOUTS[head[4] ?? 0];
  if (head.length < ELF_HEADER_SIZE || !layout || head[5] !== 1) return undefined;
  if (![ET_EXEC, ET_DYN].includes(head.readUInt16LE(16))) return 'ENOEXEC';
  const word = (bytes: Buffer, at: number): number =>
    layout.wide ? Number(bytes.readBigUInt64LE(at)) : bytes.readUInt32LE(at);
  const size = head.readUInt16LE(layout.phnum) * layout.phentsize;
  const table = read(word(head, layout.phoff), size);
  if (size === 0 || table.length < size) return 'ENOEXEC';
  for (let at = 0; at < size; at += layout.phentsize) {
    if (table.readUInt32LE(at) !== PT_INTERP) continue;
    const length = word(table, at + layout.filesz);
    if (length < 2 || length > PATH_MAX) return 'ENOEXEC';
    const name = read(word(table, at + layout.offset), length);
    if (name.at(-1) !== 0) return 'ENOEXEC';
    return { name: decodeBytes(name.subarray(0, name.indexOf(0))) };
  }
  return undefined;
}

/** File rules are not asked: AppArmor judges only the file that execve names. */
function openInterpreter(task: Task, name: string): Path | Errno {
  return lookupExecutable(task, { dirfd: AT_FDCWD, name });
}
