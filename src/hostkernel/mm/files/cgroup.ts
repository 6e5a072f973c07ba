/** The memory controller's files, under the names of both versions of cgroups. */
import type { Errno } from '../../../abi/errno.js';
import type { PseudoContext, PseudoFile } from '../../fs/pseudo/node.js';
import { memparse } from '../../kstrtox.js';
import type { MemoryGroup } from '../memory-group.js';
import type { Memory } from '../memory.js';
import { PAGE_SIZE } from '../page.js';

/** How version 1 shows no limit: PAGE_COUNTER_MAX, in bytes. */
const V1_UNLIMITED = '9223372036854771712';

export function installMemoryCgroupFiles(memory: Memory): void {
  const { pseudoFiles, rootCgroup } = memory.kernel;
  const groupIn = ({ cgroup }: PseudoContext): MemoryGroup => memory.groupOf(cgroup ?? rootCgroup);
  const shown = (read: (group: MemoryGroup) => string | number): PseudoFile => ({
    mode: 0o444,
    read: (context) => `${read(groupIn(context))}\n`,
  });
  const limit = (none: string, noneShown: string, kills: boolean): PseudoFile => ({
    ...shown(({ parent, max }) => (!parent || max === Infinity ? noneShown : max * PAGE_SIZE)),
    mode: 0o644,
    write(context, text): Errno | undefined {
      const group = groupIn(context);
      const bytes = text.trim() === none ? Infinity : memparse(text.trim());
      if (bytes === undefined || !group.parent) return 'EINVAL';
      if (!kills && bytes < group.usage * PAGE_SIZE) return 'EBUSY';
      return void memory.setMemoryLimit(group.cgroup, bytes);
    },
  });
  const current = shown(({ usage }) => usage * PAGE_SIZE);
  const peak = shown((group) => group.peak * PAGE_SIZE);

  const trees = {
    cgroup2: {
      max: limit('max', 'max', true),
      current,
      peak,
      stat: shown(statV2),
      events: shown(({ counts }) => pairs({ oom: counts.ooms, oom_kill: counts.oomKills })),
    },
    cgroup: {
      limit_in_bytes: limit('-1', V1_UNLIMITED, false),
      usage_in_bytes: current,
      max_usage_in_bytes: peak,
      stat: shown(statV1),
    },
  };
  for (const tree of ['cgroup', 'cgroup2'] as const) {
    for (const [name, file] of Object.entries(trees[tree])) {
      pseudoFiles.add(tree, `memory.${name}`, file);
    }
  }
}

function statV2({ counts }: MemoryGroup): string {
  return pairs({
    anon: counts.anon * PAGE_SIZE,
    file: counts.file * PAGE_SIZE,
    shmem: counts.file * PAGE_SIZE,
    anon_thp: counts.anonHuge * PAGE_SIZE,
    shmem_thp: counts.fileHuge * PAGE_SIZE,
    pgfault: counts.pageFaults,
    thp_fault_alloc: counts.hugeFaults,
    thp_collapse_alloc: counts.collapses,
  });
}

function statV1({ counts }: MemoryGroup): string {
  return pairs({
    total_cache: counts.file * PAGE_SIZE,
    total_rss: counts.anon * PAGE_SIZE,
    total_rss_huge: counts.anonHuge * PAGE_SIZE,
    total_pgfault: counts.pageFaults,
  });
}

function pairs(values: Readonly<Record<string, number>>): string {
  return Object.entries(values)
    .map((pair) => pair.join(' '))
    .join('\n');
}
