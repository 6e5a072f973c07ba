/** A container's own memory policy: overcommit with its own counter, and a THP mode. */
import type { PseudoNode } from '../../hostkernel/fs/pseudo/node.js';
import { CommitAccount, type SavedCommitAccount } from '../../hostkernel/mm/commit.js';
import { PER_TASK_FILES } from '../../hostkernel/mm/files/settings.js';
import { PAGE_SIZE } from '../../hostkernel/mm/page.js';
import type { ThpMode, ThpSetting } from '../../hostkernel/mm/thp.js';
import type { Policy } from '../policy/policy.js';
import type { Binding, Subsystem } from '../subsystem.js';
import { MemoryPolicy, type SavedMemoryPolicy } from './memory-policy.js';
import type { MemoryMetric, MemorySettings, MemoryTunables } from './settings.js';

export type MemoryMetrics = Readonly<Record<MemoryMetric, number>>;

export interface SavedPrivateMemory {
  readonly commit: SavedCommitAccount;
  readonly thp: ThpMode;
  readonly policy: SavedMemoryPolicy;
}

/** In the order of vm.overcommit_memory's values. */
const OVERCOMMIT_MODES = ['heuristic', 'always', 'never'] as const;

export class PrivateMemory implements Subsystem {
  readonly commit: CommitAccount;
  readonly thp: ThpSetting;
  readonly policy = new MemoryPolicy(this);
  private configured: MemorySettings = {};

  /** It starts with the host's settings, and follows no later change to them. */
  constructor(readonly binding: Binding) {
    const { memory } = binding.kernel;
    this.commit = new CommitAccount(memory);
    this.commit.restore({ ...memory.commit.save(), committed: 0 });
    this.thp = { ...memory.thp };
  }

  get tunables(): Required<MemoryTunables> {
    return tunablesOf(this.commit, this.thp);
  }

  get metrics(): MemoryMetrics {
    const { kernel, cgroup } = this.binding;
    const { usage, max, counts } = kernel.memory.groupOf(cgroup);
    return {
      residentBytes: usage * PAGE_SIZE,
      committedBytes: this.commit.committed * PAGE_SIZE,
      hugeBytes: (counts.anonHuge + counts.fileHuge) * PAGE_SIZE,
      pageFaults: counts.pageFaults,
      copyOnWriteFaults: counts.copyOnWriteFaults,
      limitPercent: usage && (100 * usage) / Math.min(max, kernel.memory.root.max),
    };
  }

  /** An update changes only what differs from the last config, so what was set inside stays. */
  configure({ memory: next = {} }: Policy): void {
    const host = this.binding.kernel.memory;
    const wanted = { ...tunablesOf(host.commit, host.thp), ...next };
    const differs = (key: keyof MemoryTunables): boolean => next[key] !== this.configured[key];
    const hasLimit = next.overcommitRatio !== undefined || next.overcommitKbytes !== undefined;
    const { overcommitRatio = wanted.overcommitRatio, overcommitKbytes } = hasLimit ? next : wanted;
    this.policy.replaceRules(next.rules ?? [], {
      ...(differs('overcommit') && { overcommit: wanted.overcommit }),
      ...(differs('thp') && { thp: wanted.thp }),
      ...((differs('overcommitRatio') || differs('overcommitKbytes')) && {
        overcommitRatio,
        overcommitKbytes,
      }),
    });
    this.configured = next;
  }

  /** Changes the settings that are given. A size other than 0 wins over a ratio. */
  tune({ overcommit, overcommitRatio, overcommitKbytes, thp }: MemoryTunables): void {
    if (overcommit) this.commit.mode = OVERCOMMIT_MODES.indexOf(overcommit);
    if (overcommitKbytes) this.commit.setKbytes(overcommitKbytes);
    else if (overcommitRatio !== undefined) this.commit.setRatio(overcommitRatio);
    else if (overcommitKbytes === 0) this.commit.kbytes = 0;
    if (!thp || thp === this.thp.mode) return;
    this.thp.mode = thp;
    this.binding.kernel.memory.khugepaged.wake();
  }

  ownsFile(node: PseudoNode): boolean {
    const { pseudoFiles } = this.binding.kernel;
    return PER_TASK_FILES.some(([tree, path]) => pseudoFiles.find(tree, path) === node);
  }

  inspect(): Record<string, unknown> {
    return { ...this.tunables, commitLimitBytes: this.commit.limit * PAGE_SIZE, ...this.metrics };
  }

  save(): SavedPrivateMemory {
    return { commit: this.commit.save(), thp: this.thp.mode, policy: this.policy.save() };
  }

  /** For a vKI that has been loaded with the policy that it had when it was saved. */
  restore(saved: SavedPrivateMemory): void {
    this.commit.restore(saved.commit);
    this.thp.mode = saved.thp;
    this.policy.restore(saved.policy);
  }
}

function tunablesOf(commit: CommitAccount, thp: ThpSetting): Required<MemoryTunables> {
  return {
    overcommit: OVERCOMMIT_MODES[commit.mode] ?? 'heuristic',
    overcommitRatio: commit.ratio,
    overcommitKbytes: commit.kbytes,
    thp: thp.mode,
  };
}
