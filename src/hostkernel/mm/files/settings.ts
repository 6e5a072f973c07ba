/** The memory manager's settings in /proc/sys/vm and /sys/kernel/mm/transparent_hugepage. */
import { OVERCOMMIT_NEVER } from '../../../abi/constants/mm.js';
import { capable } from '../../cred/capable.js';
import type { PseudoContext, PseudoFile } from '../../fs/pseudo/node.js';
import { integerFile } from '../../sysctl.js';
import type { CommitAccount } from '../commit.js';
import type { KhugepagedTunables } from '../khugepaged.js';
import type { Memory } from '../memory.js';
import { HUGE_PAGES, kilobytes, PAGE_SIZE } from '../page.js';
import { THP_MODES } from '../thp.js';

const THP = 'kernel/mm/transparent_hugepage';
const ANY_SIZE = { min: 0, max: Number.MAX_SAFE_INTEGER };
const UINT_MAX = 2 ** 32 - 1;

/** The files whose values come through a hookable function, by the task that uses them. */
export const PER_TASK_FILES = [
  ['proc', 'sys/vm/overcommit_memory'],
  ['proc', 'sys/vm/overcommit_ratio'],
  ['proc', 'sys/vm/overcommit_kbytes'],
  ['sysfs', `${THP}/enabled`],
] as const;

export function installMemorySettingFiles(memory: Memory): void {
  installOvercommit(memory);
  installLimits(memory);
  installHugePages(memory);
}

function installOvercommit({ kernel: { sysctls, text } }: Memory): void {
  const account = ({ task }: PseudoContext): CommitAccount => text.vm_memory_committed(task);
  sysctls.register(
    'vm.overcommit_memory',
    integerFile({
      min: 0,
      max: OVERCOMMIT_NEVER,
      get: (context) => account(context).mode,
      set: (context, mode) => void (account(context).mode = mode),
    }),
  );
  sysctls.register(
    'vm.overcommit_ratio',
    integerFile({
      get: (context) => account(context).ratio,
      set: (context, ratio) => account(context).setRatio(ratio),
    }),
  );
  sysctls.register(
    'vm.overcommit_kbytes',
    integerFile({
      ...ANY_SIZE,
      get: (context) => account(context).kbytes,
      set: (context, kbytes) => account(context).setKbytes(kbytes),
    }),
  );
}

function installLimits({ kernel: { sysctls }, ramPages }: Memory): void {
  // init_user_reserve and init_admin_reserve: 3% of memory, up to 128 MiB and 8 MiB.
  const share = Math.floor(kilobytes(ramPages) / 32);
  sysctls.defineInteger('vm.user_reserve_kbytes', Math.min(share, 2 ** 17), 0, ANY_SIZE.max);
  sysctls.defineInteger('vm.admin_reserve_kbytes', Math.min(share, 2 ** 13), 0, ANY_SIZE.max);
  sysctls.defineInteger('vm.max_map_count', 65530);
  const minAddr = sysctls.defineInteger('vm.mmap_min_addr', 65536, 0, ANY_SIZE.max);
  const { write } = minAddr;
  minAddr.write = (context, text) =>
    capable(context.task, 'CAP_SYS_RAWIO') ? write?.(context, text) : 'EPERM';
}

function installHugePages(memory: Memory): void {
  const { kernel, khugepaged } = memory;
  const add = (name: string, file: PseudoFile): void =>
    void kernel.pseudoFiles.add('sysfs', `${THP}/${name}`, file);
  const shown = (name: string, mode: number, read: () => string | number): void =>
    add(name, { mode, read: () => `${read()}\n` });
  const tunable = (name: string, key: keyof KhugepagedTunables, min: number, max: number): void => {
    const get = (): number => khugepaged.tunables[key];
    const set = (_: PseudoContext, value: number): undefined => khugepaged.tune(key, value);
    add(`khugepaged/${name}`, integerFile({ min, max, get, set }));
  };

  add('enabled', {
    mode: 0o644,
    read({ task }) {
      const { mode } = kernel.text.transparent_hugepage_flags(task);
      return `${THP_MODES.map((each) => (each === mode ? `[${each}]` : each)).join(' ')}\n`;
    },
    write({ task }, text) {
      const mode = THP_MODES.find((each) => text === each || text === `${each}\n`);
      if (!mode) return 'EINVAL';
      kernel.text.transparent_hugepage_flags(task).mode = mode;
      khugepaged.wake();
      return undefined;
    },
  });
  shown('defrag', 0o644, () => 'always defer defer+madvise [madvise] never');
  shown('shmem_enabled', 0o644, () => 'always within_size advise [never] deny force');
  shown('use_zero_page', 0o644, () => 1);
  shown('hpage_pmd_size', 0o444, () => HUGE_PAGES * PAGE_SIZE);
  shown('khugepaged/pages_collapsed', 0o444, () => memory.root.counts.collapses);
  tunable('pages_to_scan', 'pagesToScan', 1, UINT_MAX);
  tunable('scan_sleep_millisecs', 'scanSleepMs', 0, UINT_MAX);
  tunable('max_ptes_none', 'maxPtesNone', 0, HUGE_PAGES - 1);
  tunable('max_ptes_shared', 'maxPtesShared', 0, HUGE_PAGES - 1);
}
