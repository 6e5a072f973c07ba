/** What /proc tells of memory: meminfo, and each process's maps and statm. */
import { linkText } from '../../fs/d-path.js';
import type { OpenFile } from '../../fs/open-file.js';
import { mayPtrace } from '../../task/may-ptrace.js';
import type { Task } from '../../task/task.js';
import type { AddressSpace } from '../address-space.js';
import type { Memory } from '../memory.js';
import { HEAP_BASE, HUGE_PAGES, kilobytes, PAGE_SIZE } from '../page.js';
import type { Range } from '../range-map.js';
import { VM_EXEC, VM_READ, VM_SHARED, VM_WRITE, type Vma } from '../vma.js';

export function installMemoryProcFiles(memory: Memory): void {
  const files = memory.kernel.pseudoFiles;
  files.add('proc', 'meminfo', { mode: 0o444, read: ({ task }) => meminfo(memory, task) });
  files.add('pid', 'maps', {
    mode: 0o444,
    open: ({ task, subject }) => (!subject || mayPtrace(task, subject) ? undefined : 'EACCES'),
    read({ task, subject }) {
      const mm = subject?.mm;
      return mm?.vmas.ranges.map((area) => mapsLine(task, mm, area)).join('') ?? '';
    },
  });
  files.add('pid', 'statm', { mode: 0o444, read: ({ subject }) => statm(subject?.mm) });
}

/** The free pages of memory and of swap. Swap is only room for what memory cannot hold. */
export function freePages({ ramPages, swapPages, root }: Memory): { ram: number; swap: number } {
  const left = ramPages - root.usage;
  return { ram: Math.max(0, left), swap: swapPages + Math.min(0, left) };
}

function meminfo(memory: Memory, task: Task): string {
  const { counts } = memory.root;
  const account = memory.kernel.text.vm_memory_committed(task);
  const free = freePages(memory);
  const pages = {
    MemTotal: memory.ramPages,
    MemFree: free.ram,
    MemAvailable: free.ram,
    Buffers: 0,
    Cached: counts.file,
    SwapTotal: memory.swapPages,
    SwapFree: free.swap,
    AnonPages: counts.anon,
    Shmem: counts.file,
    CommitLimit: account.limit,
    Committed_AS: account.committed,
    AnonHugePages: counts.anonHuge,
    ShmemHugePages: counts.fileHuge,
    Hugepagesize: HUGE_PAGES,
  };
  return Object.entries(pages)
    .map(([name, size]) => `${`${name}:`.padEnd(16)}${String(kilobytes(size)).padStart(8)} kB\n`)
    .join('');
}

/** show_map_vma */
function mapsLine(reader: Task, mm: AddressSpace, { start, end, value }: Range<Vma>): string {
  const { flags, file, shift } = value;
  const hex = (number: number, width: number): string => number.toString(16).padStart(width, '0');
  const letter = (flag: number, on: string, off = '-'): string => (flags & flag ? on : off);
  const line = [
    `${hex(start * PAGE_SIZE, 8)}-${hex(end * PAGE_SIZE, 8)}`,
    letter(VM_READ, 'r') +
      letter(VM_WRITE, 'w') +
      letter(VM_EXEC, 'x') +
      letter(VM_SHARED, 's', 'p'),
    hex(file ? (start + shift) * PAGE_SIZE : 0, 8),
    `00:${hex(file?.inode.sb.device ?? 0, 2)}`,
    `${file?.inode.ino ?? 0} `,
  ].join(' ');
  const isHeap = start * PAGE_SIZE <= mm.brk && end >= HEAP_BASE;
  const name = file ? fileName(reader, file) : isHeap ? '[heap]' : undefined;
  return name === undefined ? `${line}\n` : `${line.padEnd(72)} ${name}\n`;
}

function fileName(reader: Task, file: OpenFile): string {
  if (reader.kernel.memory.cacheOf(file.inode).commit) return '/dev/zero (deleted)';
  return linkText(file.path, reader.fs.root).replaceAll('\n', '\\012');
}

function statm(mm: AddressSpace | undefined): string {
  if (!mm) return '0 0 0 0 0 0 0\n';
  const { totalVm, pageTable, dataVm } = mm;
  return `${totalVm} ${pageTable.resident()} ${pageTable.resident('file')} 0 0 ${dataVm} 0\n`;
}
