/** The pseudo files that belong to the VFS itself. */
import type { Kernel } from '../../kernel.js';

export function installFsFiles({ sysctls }: Kernel): void {
  // The defaults of Debian's kernel.
  sysctls.defineInteger('fs.protected_symlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_hardlinks', 1, 0, 1);
  sysctls.defineInteger('fs.protected_fifos', 0, 0, 2);
  sysctls.defineInteger('fs.protected_regular', 0, 0, 2);
}
