/**
 * One container's address spaces as plain JSON. Restoring them charges and commits nothing, since
 * the counters of cgroups, vKIs and the host are saved by their owners and still include them.
 */
import type { OpenFile } from '../fs/open-file.js';
import type { Task } from '../task/task.js';
import { AddressSpace } from './address-space.js';
import type { CommitAccount } from './commit.js';
import type { MemoryGroup } from './memory-group.js';
import type { Memory } from './memory.js';
import { PageCache, sharedMemoryFile } from './page-cache.js';
import { AnonPool, type PagePool } from './page-pool.js';

export interface SavedAddressSpaces {
  readonly pools: readonly SavedPool[];
  readonly spaces: readonly SavedSpace[];
}

type Rows<Fields extends unknown[]> = readonly [start: number, end: number, ...Fields][];

/** `own` is the account that the container's tasks see. */
type AccountName = 'host' | 'own' | null;

interface SavedPool {
  readonly pages: Rows<[cgroup: string, references: number, hugeReferences: number]>;
  /** An anonymous pool's next index, the id of a file that is mapped, or shared memory. */
  readonly of: { nextIndex: number } | { file: number } | SavedSharedMemory;
}

interface SavedSharedMemory {
  readonly pages: number;
  readonly base64: readonly [position: number, bytes: string][];
  readonly commit: { account: AccountName; pages: number; onFault: boolean };
}

/** A file by the caller's id for it, or shared memory by its place in `pools`. */
type Backing = { file: number } | { pool: number } | null;

interface SavedSpace {
  readonly id: number;
  /** Places in the list of tasks. */
  readonly users: readonly number[];
  readonly pool: number;
  readonly settings: Pick<AddressSpace, 'brk' | 'defaultFlags' | 'thpDisabled'>;
  readonly vmas: Rows<[flags: number, shift: number, backing: Backing, account: AccountName]>;
  readonly entries: Rows<[pool: number | null, shift: number, writable: boolean, huge: boolean]>;
  readonly words: readonly [number, number][];
}

/** `fileId` is asked about each mapped file, which may have no descriptor left. */
export function saveAddressSpaces(
  tasks: readonly Task[],
  fileId: (file: OpenFile) => number,
): SavedAddressSpaces {
  const pools: SavedPool[] = [];
  const places = new Map<PagePool, number>();
  const taskPlaces = new Map(tasks.map((task, place) => [task, place]));

  const saveSpace = (mm: AddressSpace): SavedSpace => {
    const { memory, id, brk, defaultFlags, thpDisabled } = mm;
    const placeOf = (pool: PagePool, file?: OpenFile): number => {
      const place = places.get(pool) ?? pools.push(savePool(memory, pool, file, fileId)) - 1;
      places.set(pool, place);
      return place;
    };
    const backingOf = (file: OpenFile): Backing => {
      const cache = memory.cacheOf(file.inode);
      const pool = placeOf(cache, file);
      return cache.commit ? { pool } : { file: fileId(file) };
    };
    return {
      id,
      users: [...mm.users].flatMap((task) => taskPlaces.get(task) ?? []),
      pool: placeOf(mm.pool),
      settings: { brk, defaultFlags, thpDisabled },
      vmas: mm.vmas.ranges.map(({ start, end, value: { flags, shift, file, account } }) => {
        return [start, end, flags, shift, file ? backingOf(file) : null, nameOf(memory, account)];
      }),
      entries: mm.pageTable.entries.ranges.map(({ start, end, value }) => {
        const { pool, shift, writable, huge } = value;
        return [start, end, pool ? placeOf(pool) : null, shift, writable, huge];
      }),
      words: [...mm.words],
    };
  };
  const spaces = [...new Set(tasks.flatMap(({ mm }) => mm ?? []))].map(saveSpace);
  return { pools, spaces };
}

/** `tasks` are in the order that they were saved in. Their cgroups and vKI must exist already. */
export function restoreAddressSpaces(
  tasks: readonly Task[],
  saved: SavedAddressSpaces,
  fileOf: (id: number) => OpenFile,
): void {
  const [first] = tasks;
  if (!first) return;
  const { memory } = first.kernel;
  const sharedFiles = new Map<number, OpenFile>();
  const pools = saved.pools.map(({ of, pages }, place): PagePool => {
    if ('commit' in of) sharedFiles.set(place, restoreSharedMemory(first, of));
    const file = 'file' in of ? fileOf(of.file) : sharedFiles.get(place);
    const pool = file ? memory.cacheOf(file.inode) : Object.assign(new AnonPool(), of);
    for (const [start, end, cgroup, references, hugeReferences] of pages) {
      pool.pages.set(start, end, { group: groupAt(memory, cgroup), references, hugeReferences });
    }
    return pool;
  });

  for (const space of saved.spaces) {
    const mm = Object.assign(new AddressSpace(memory, space.id), space.settings);
    const own = pools[space.pool];
    if (own instanceof AnonPool) mm.pool = own;
    for (const task of space.users.flatMap((place) => tasks[place] ?? [])) {
      memory.exit(task);
      memory.attach(task, mm);
    }
    for (const [start, end, flags, shift, backing, account] of space.vmas) {
      const file =
        backing && ('file' in backing ? fileOf(backing.file) : sharedFiles.get(backing.pool));
      mm.setVma(start, end, {
        flags,
        file: file ?? undefined,
        shift,
        account: named(first, account),
      });
    }
    for (const [start, end, place, shift, writable, huge] of space.entries) {
      const pool = place === null ? undefined : pools[place];
      mm.pageTable.entries.set(start, end, { pool, shift, writable, huge });
    }
    for (const [address, word] of space.words) mm.words.set(address, word);
  }
  memory.khugepaged.wake();
}

function savePool(
  memory: Memory,
  pool: PagePool,
  file: OpenFile | undefined,
  fileId: (file: OpenFile) => number,
): SavedPool {
  const pages: SavedPool['pages'] = pool.pages.ranges.map(({ start, end, value }) => {
    return [start, end, value.group.cgroup.path, value.references, value.hugeReferences];
  });
  if (pool instanceof AnonPool) return { pages, of: { nextIndex: pool.nextIndex } };
  if (!(pool instanceof PageCache) || !file) throw new Error('a file page outside any mapping');
  if (!pool.commit) return { pages, of: { file: fileId(file) } };
  const written = pool.inode.data.written();
  return {
    pages,
    of: {
      pages: pool.endOfFile,
      base64: written.map(([position, bytes]) => [position, Buffer.from(bytes).toString('base64')]),
      commit: { ...pool.commit, account: nameOf(memory, pool.commit.account) },
    },
  };
}

function restoreSharedMemory(task: Task, { pages, base64, commit }: SavedSharedMemory): OpenFile {
  const file = sharedMemoryFile(task, pages);
  for (const [position, text] of base64) {
    file.inode.data.write(position, Buffer.from(text, 'base64'));
  }
  const account = named(task, commit.account);
  task.kernel.memory.cacheOf(file.inode).commit = { ...commit, account };
  return file;
}

function nameOf(memory: Memory, account: CommitAccount | undefined): AccountName {
  if (!account) return null;
  return account === memory.commit ? 'host' : 'own';
}

function named(task: Task, name: AccountName): CommitAccount | undefined {
  const { memory, text } = task.kernel;
  if (!name) return undefined;
  return name === 'host' ? memory.commit : text.vm_memory_committed(task);
}

/** A cgroup that has been removed leaves its pages counted in the nearest one above it. */
function groupAt(memory: Memory, path: string): MemoryGroup {
  let cgroup = memory.kernel.rootCgroup;
  for (const name of path.split('/').filter(Boolean)) {
    const child = cgroup.children.get(name);
    if (!child) break;
    cgroup = child;
  }
  return memory.groupOf(cgroup);
}
