/** The pseudo files that belong to the VFS. */
import type { Kernel } from '../../kernel.js';
import { installInertFiles } from './inert-files.js';
import { installTaskLinks } from './task-links.js';

export function installFsFiles(kernel: Kernel): void {
  const { sysctls, pseudoFiles: files } = kernel;
  // The defaults of Debian's kernel.
  sysctls.defineInteger('fs.protected_symlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_hardlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_fifos', 0, 0, 2);
  sysctls.defineInteger('fs.protected_regular', 0, 0, 2);
  installTaskLinks(files);

  installInertFiles(kernel);

  const { cpus } = kernel.machine;
  const online = { mode: 0o444, read: () => (cpus === 1 ? '0\n' : `0-${cpus - 1}\n`) };
  files.add('sysfs', 'devices/system/cpu/online', online);
  files.add('sysfs', 'devices/system/cpu/possible', online);
}
