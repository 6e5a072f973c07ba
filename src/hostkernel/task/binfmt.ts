/** From the file that execve is given to the program that runs: scripts and ELF interpreters. */
import { decodeBytes } from '../../abi/bytes.js';
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import type { FileData } from '../fs/file-data.js';
import type { Path } from '../fs/mount.js';
import { lookupExecutable } from '../fs/open.js';
import { PATH_MAX } from '../fs/walk.js';
import type { Task } from './task.js';

const BINPRM_BUF_SIZE = 256;
const MAX_INTERPRETERS = 5;
const ELF_HEADER_SIZE = 64;
const PROGRAM_HEADER_SIZE = 56;
const ET_EXEC = 2;
const ET_DYN = 3;
const PT_INTERP = 3;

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
    if (start === '\x7fELF') return checkElf(task, data, head) ?? path;
    const name = start.startsWith('#!') ? scriptInterpreter(head) : undefined;
    if (name === undefined) return 'ENOEXEC';
    const next = reopenable ? openInterpreter(task, name) : 'ENOENT';
    if (isErrno(next)) return next;
    path = next;
  }
  return 'ELOOP';
}

/** load_script. A name that runs off the end of the buffer may be cut short, and is not tried. */
function scriptInterpreter(head: Buffer): string | undefined {
  const [matched, name] = /^#![ \t]*([^ \t\n\0]+)/.exec(decodeBytes(head)) ?? [];
  return matched !== undefined && matched.length < BINPRM_BUF_SIZE ? name : undefined;
}

/** load_elf_binary, as far as opening the dynamic loader of a 64-bit program. */
function checkElf(task: Task, data: FileData, head: Buffer): Errno | undefined {
  if (head.length < ELF_HEADER_SIZE || head[4] !== 2 || head[5] !== 1) return undefined;
  if (![ET_EXEC, ET_DYN].includes(head.readUInt16LE(16))) return 'ENOEXEC';
  const size = head.readUInt16LE(56) * PROGRAM_HEADER_SIZE;
  const table = Buffer.from(data.read(Number(head.readBigUInt64LE(32)), size));
  if (size === 0 || table.length < size) return 'ENOEXEC';
  for (let at = 0; at < size; at += PROGRAM_HEADER_SIZE) {
    if (table.readUInt32LE(at) !== PT_INTERP) continue;
    const length = Number(table.readBigUInt64LE(at + 32));
    if (length < 2 || length > PATH_MAX) return 'ENOEXEC';
    const name = data.read(Number(table.readBigUInt64LE(at + 8)), length);
    if (name.at(-1) !== 0) return 'ENOEXEC';
    const loader = openInterpreter(task, decodeBytes(name.subarray(0, name.indexOf(0))));
    return isErrno(loader) ? loader : undefined;
  }
  return undefined;
}

/** File rules are not asked: AppArmor judges only the file that execve names. */
function openInterpreter(task: Task, name: string): Path | Errno {
  return lookupExecutable(task, { dirfd: AT_FDCWD, name });
}
