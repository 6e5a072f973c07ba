/** The modes of transparent huge pages, and what each allows. */
import { VM_HUGEPAGE, type Vma } from './vma.js';

export const THP_MODES = ['always', 'madvise', 'never'] as const;

export type ThpMode = (typeof THP_MODES)[number];

/** What /sys/kernel/mm/transparent_hugepage/enabled shows and changes. */
export interface ThpSetting {
  mode: ThpMode;
}

export function thpAllows({ mode }: ThpSetting, vma: Vma): boolean {
  return mode === 'always' || (mode === 'madvise' && (vma.flags & VM_HUGEPAGE) !== 0);
}
