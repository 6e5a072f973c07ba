/** Syscall names and numbers on each architecture. */
import { ARCHES, type Arch } from './arch.js';
import { ARCH_SYSCALLS, FOREIGN_SYSCALLS, UNIFIED_SYSCALLS } from './syscall-tables.js';

interface Table {
  readonly numbers: ReadonlyMap<string, number>;
  readonly names: ReadonlyMap<number, string>;
  readonly inOrder: readonly string[];
}

const tables: Partial<Record<Arch, Table>> = {};
let everyName: ReadonlySet<string> | undefined;

export function syscallNumber(name: string, arch: Arch = 'x86_64'): number | undefined {
  return tableOf(arch).numbers.get(name);
}

export function syscallName(number: number, arch: Arch = 'x86_64'): string | undefined {
  return tableOf(arch).names.get(number);
}

/** Every call of an architecture, by rising number. */
export function syscallNames(arch: Arch = 'x86_64'): readonly string[] {
  return tableOf(arch).inOrder;
}

/** Whether Linux has a call of this name anywhere, also on architectures that vkernel lacks. */
export function isSyscallOfAnyArch(name: string): boolean {
  if (syscallNumber(name) !== undefined) return true;
  everyName ??= new Set([
    ...ARCHES.flatMap((arch) => syscallNames(arch)),
    ...words(FOREIGN_SYSCALLS),
  ]);
  return everyName.has(name);
}

function tableOf(arch: Arch): Table {
  return (tables[arch] ??= buildTable(arch));
}

function buildTable(arch: Arch): Table {
  const rows: [number, string][] = [];
  let number = 0;
  for (const word of words(ARCH_SYSCALLS[arch] + UNIFIED_SYSCALLS)) {
    const colon = word.indexOf(':');
    number = colon < 0 ? number + 1 : Number(word.slice(0, colon));
    const name = word.slice(colon + 1);
    // 32-bit ARM reserves this call's number and does not have the call.
    if (arch !== 'arm' || name !== 'memfd_secret') rows.push([number, name]);
  }
  rows.sort(([a], [b]) => a - b);
  const numbers = new Map(rows.map(([nr, name]) => [name, nr]));
  const inOrder = [...numbers.keys()];
  // ARM's second name for the same call, which strace and libseccomp both use.
  if (arch === 'arm') numbers.set('sync_file_range2', 341);
  return { numbers, names: new Map(rows), inOrder };
}

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}
