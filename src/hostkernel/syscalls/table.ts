/** The host's syscall table: every family's rows, by name and by number. */
import type { Arch } from '../../abi/arch.js';
import { syscallNumber } from '../../abi/syscalls.js';
import { mmRows } from '../mm/rows.js';
import { schedRows } from '../sched/rows.js';
import { UNMODELLED, type SyscallEntry } from './call.js';
import { fsRows } from './fs/rows.js';
import { processRows } from './process-rows.js';
import type { SyscallRow } from './row.js';

const ROWS = new Map(
  [...processRows, ...fsRows, ...schedRows, ...mmRows].map((row) => [row.name, row]),
);

const entries: Partial<Record<Arch, Map<string, SyscallEntry>>> = {};

export function syscallRow(name: string): SyscallRow {
  return ROWS.get(name) ?? unmodelled(name);
}

/** `name` must be a syscall of `arch`: the readers of scripts and traces see to that. */
export function syscallEntry(name: string, arch: Arch): SyscallEntry {
  const known = (entries[arch] ??= new Map());
  let entry = known.get(name);
  if (!entry) {
    const nr = syscallNumber(name, arch) ?? -1;
    entry = { arch, nr, row: syscallRow(name) };
    known.set(name, entry);
  }
  return entry;
}

function unmodelled(name: string): SyscallRow {
  return { name, family: 'system', args: [], support: 'none', handler: () => UNMODELLED };
}
