/** Groups the files of `strace -ff`, one a thread, into traces in which a parent precedes its child. */
import { statSync } from 'node:fs';
import { makesTask } from './lineage.js';
import { readFile } from './read-file.js';
import { Tally } from './tally.js';

export interface TraceFile {
  readonly path: string;
  /** From the file's name, if `strace -ff` wrote it. */
  readonly pid?: number;
}

interface Member extends TraceFile {
  readonly pid: number;
  readonly children: number[];
}

const PER_THREAD_NAME = /^(.+)\.([1-9]\d{0,6})(?:\.gz)?$/s;

/** Each inner list is one trace. */
export async function groupTraces(paths: readonly string[]): Promise<TraceFile[][]> {
  const groups = new Map<string, TraceFile[]>();
  for (const path of new Set(paths)) {
    const [, prefix, pid] = PER_THREAD_NAME.exec(path) ?? [];
    // A pipe, such as /dev/fd/63, cannot be read twice.
    const isMember = prefix !== undefined && regularFileSize(path) !== undefined;
    const key = isMember ? `${prefix}\0` : path;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(isMember ? { path, pid: Number(pid) } : { path });
  }
  const traces: TraceFile[][] = [];
  for (const group of groups.values()) {
    for (const trace of group.length > 1 ? await families(group) : [group]) traces.push(trace);
  }
  return traces;
}

function regularFileSize(path: string): number | undefined {
  try {
    const stats = path === '-' ? undefined : statSync(path);
    return stats?.isFile() ? stats.size : undefined;
  } catch {
    // Reading the file will say what is wrong with it.
    return undefined;
  }
}

/** Pids wrap around, so only the calls themselves tell who made whom. */
async function families(files: readonly TraceFile[]): Promise<TraceFile[][]> {
  const traces: TraceFile[][] = [];
  const unread = new Map<number, Member>();
  for (const file of files) {
    const member = await scan(file);
    if (member && !unread.has(member.pid)) unread.set(member.pid, member);
    else traces.push([file]);
  }
  const made = new Set([...unread.values()].flatMap((member) => member.children));
  const rootsFirst = [...unread.values()].sort(
    (a, b) => Number(made.has(a.pid)) - Number(made.has(b.pid)) || a.pid - b.pid,
  );
  const tree: Member[] = [];
  const take = (pid: number): void => {
    const member = unread.get(pid);
    if (member) tree.push(member);
    unread.delete(pid);
  };
  let visited = 0;
  for (const root of rootsFirst) {
    for (take(root.pid); visited < tree.length; visited++) tree[visited]?.children.forEach(take);
  }
  return tree.length > 0 ? [tree, ...traces] : traces;
}

/** Undefined for a file whose lines have pids of their own, or that is not strace's. */
async function scan({ path, pid = 0 }: TraceFile): Promise<Member | undefined> {
  const tally = new Tally(path);
  const children: number[] = [];
  let isOneThread = true;
  await readFile(path, { pid }, tally, {
    syscall(record) {
      isOneThread &&= record.pid === pid;
      if (makesTask(record.name)) children.push(record.returned ?? 0);
    },
  });
  return isOneThread && tally.format === 'strace' ? { path, pid, children } : undefined;
}

/** The bytes of those of `paths` that are regular files, for a progress bar. */
export function totalSize(paths: readonly string[]): number {
  return [...new Set(paths)].reduce((sum, path) => sum + (regularFileSize(path) ?? 0), 0);
}
