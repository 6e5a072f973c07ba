/** The memory manager's hookable functions. */
import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';
import { collapse, type CollapseResult, type HugeRange } from './collapse.js';
import type { CommitAccount } from './commit.js';
import { thpAllows, type ThpSetting } from './thp.js';
import type { Vma } from './vma.js';

export interface MmText {
  /** Commits pages for a task. Returns the account to give them back to, or none if refused. */
  vm_enough_memory: (task: Task, pages: number) => CommitAccount | undefined;
  /** The overcommit settings and the counter that a task sees. */
  vm_memory_committed: (task: Task) => CommitAccount;
  transparent_hugepage_flags: (task: Task) => ThpSetting;
  /** Whether the THP mode lets a mapping have huge pages, at a fault or from khugepaged. */
  hugepage_vma_check: (task: Task, vma: Vma) => boolean;
  /** Whether khugepaged runs at all. */
  hugepage_flags_enabled: (kernel: Kernel) => boolean;
  /** khugepaged has found a range with small pages in it. */
  hpage_collapse_scan_pmd: (range: HugeRange) => CollapseResult;
  /** A task's memory has grown or shrunk. */
  memcg_check_events: (task: Task) => void;
}

export const mmText: MmText = {
  vm_enough_memory: (task, pages) => task.kernel.memory.commit.reserve(task, pages),
  vm_memory_committed: (task) => task.kernel.memory.commit,
  transparent_hugepage_flags: (task) => task.kernel.memory.thp,
  hugepage_vma_check: (task, vma) => !vma.file && thpAllows(task.kernel.memory.thp, vma),
  hugepage_flags_enabled: (kernel) => kernel.memory.thp.mode !== 'never',
  hpage_collapse_scan_pmd: (range) => collapse(range, range.mm.memory.khugepaged.tunables),
  memcg_check_events: () => undefined,
};
