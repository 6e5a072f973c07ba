/** The pseudo files that belong to the VFS, and those that are there only to be masked or ruled on. */
import type { Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import type { Kernel } from '../../kernel.js';
import { FixedDirectory } from './registry.js';
import { installTaskLinks } from './task-links.js';

export function installFsFiles(kernel: Kernel): void {
  const { sysctls, pseudoFiles: files } = kernel;
  // The defaults of Debian's kernel.
  sysctls.defineInteger('fs.protected_symlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_hardlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_fifos', 0, 0, 2);
  sysctls.defineInteger('fs.protected_regular', 0, 0, 2);
  installTaskLinks(files);

  // These can be opened as on Linux. Reading or writing one is reported as unmodelled.
  for (const [name, mode] of Object.entries(PROC_FILES)) files.add('proc', name, { mode });
  files.add('proc', 'kcore', {
    mode: 0o400,
    open: ({ task }): Errno | undefined => (capable(task, 'CAP_SYS_RAWIO') ? undefined : 'EPERM'),
  });
  files.add('sysfs', 'kernel/uevent_seqnum', { mode: 0o444 });
  for (const name of PROC_DIRECTORIES) files.add('proc', name, new FixedDirectory(0o555));
  for (const name of SYS_DIRECTORIES) files.add('sysfs', name, new FixedDirectory(0o755));
  files.add('sysfs', 'fs/cgroup', new FixedDirectory(0o555));

  const { cpus } = kernel.machine;
  const online = { mode: 0o444, read: () => (cpus === 1 ? '0\n' : `0-${cpus - 1}\n`) };
  files.add('sysfs', 'devices/system/cpu/online', online);
  files.add('sysfs', 'devices/system/cpu/possible', online);
}

const PROC_FILES = {
  cmdline: 0o444,
  cpuinfo: 0o444,
  filesystems: 0o444,
  interrupts: 0o444,
  kallsyms: 0o444,
  keys: 0o444,
  loadavg: 0o444,
  modules: 0o444,
  stat: 0o444,
  'sysrq-trigger': 0o200,
  timer_list: 0o400,
  uptime: 0o444,
};

const PROC_DIRECTORIES = ['acpi', 'bus', 'fs', 'irq'];

const SYS_DIRECTORIES = [
  'block',
  'bus',
  'class',
  'firmware/acpi',
  'kernel/debug',
  'kernel/security',
  'module',
];
