/** The pseudo files that show and tune tasks and their namespaces. */
import type { Kernel } from '../../kernel.js';
import { RESERVED_PIDS } from '../pid-namespace.js';

export function installTaskFiles({ sysctls }: Kernel): void {
  sysctls.defineInteger('kernel.pid_max', 32768, RESERVED_PIDS + 1, 2 ** 22);
  sysctls.defineInteger('kernel.threads-max', 65536, 1, 2 ** 30 - 1);
  sysctls.defineInteger('kernel.unprivileged_userns_clone', 1);
  sysctls.defineInteger('user.max_user_namespaces', 32768);
}
