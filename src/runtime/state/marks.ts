/**
 * The inode tables of vKIs. A stored container goes on watching the host's files: its tables for
 * them stay loaded, so its denials follow a file that a neighbour makes, links or renames.
 */
import type { Inode } from '../../hostkernel/fs/inode.js';
import { PidNamespace } from '../../hostkernel/task/pid-namespace.js';
import { InodeTables } from '../../vki/files/inode-tables.js';
import type { FileRule, Policy } from '../../vki/policy/policy.js';
import type { Vkm } from '../../vkm/vkm.js';
import type { Loader, Numbering, ObjectTable, Ref } from './graph.js';
import { INODE } from './objects/inodes.js';
import { pick } from './values.js';

/** Each name of each marked inode, and whether its denials stay with the inode. */
export type Marks = readonly (readonly [inode: Ref, name: string, lasting: boolean])[];

/** Marks on the host's inodes. Containers with the same rules and the same marks share one. */
export interface Watch {
  readonly holders: readonly string[];
  readonly default: 'allow' | 'deny';
  readonly rules: readonly Omit<FileRule, 'origin'>[];
  readonly marks: Marks;
}

export type LoadedWatch = Omit<Watch, 'marks'> & { readonly tables: InodeTables };

/** The marks on the inodes that are in `table`. */
export function saveMarks(tables: InodeTables, numbering: Numbering, table: ObjectTable): Marks {
  const marks = [...tables.inodes()].flatMap((inode: Inode) => {
    const ref = numbering.of(inode);
    const names = new Map([
      ...(tables.files.get(inode) ?? []),
      ...(tables.directories.get(inode) ?? []),
    ]);
    return table[ref] ? [...names].map(([name, lasting]) => [ref, name, lasting] as const) : [];
  });
  return marks.sort(([a], [b]) => a - b);
}

export function restoreMarks(tables: InodeTables, marks: Marks, from: Loader): void {
  for (const [inode, name, lasting] of marks) {
    tables.remember(from.get(INODE, inode), name, lasting);
  }
}

export function watchOf(id: string, { files }: Policy, tables: InodeTables): LoadedWatch {
  const rules = files.rules.map((rule) => pick(rule, ['path', 'effect', 'access', 'owner']));
  return { holders: [id], default: files.default, rules, tables };
}

export function saveWatches(
  watches: readonly LoadedWatch[],
  numbering: Numbering,
  table: ObjectTable,
): Watch[] {
  const alike = new Map<string, Watch>();
  for (const { holders, tables, ...ruleSet } of watches) {
    const watch = { ...ruleSet, marks: saveMarks(tables, numbering, table) };
    if (watch.marks.length === 0) continue;
    const key = JSON.stringify(watch);
    alike.set(key, { ...watch, holders: [...(alike.get(key)?.holders ?? []), ...holders] });
  }
  return [...alike.values()];
}

export function restoreWatch({ marks, ...watch }: Watch, vkm: Vkm, from: Loader): LoadedWatch {
  const origin = { file: 'a stored vKI' };
  const rules = watch.rules.map((rule) => ({ ...rule, origin }));
  const noTasks = new PidNamespace(0, undefined, vkm.kernel.init.cred.userNamespace);
  const tables = new InodeTables(
    { default: watch.default, defaultOrigin: origin, rules },
    vkm.bits,
    noTasks,
  );
  restoreMarks(tables, marks, from);
  return { ...watch, tables };
}
