/** The pseudo files that show and tune tasks and their namespaces. */
import type { Kernel } from '../../kernel.js';
import { installCgroupFiles } from './cgroup.js';
import { installIdMaps } from './id-maps.js';
import { installNamespacedSysctls } from './namespaced-sysctls.js';
import { installProcessFiles } from './process.js';
import { installKernelSysctls } from './sysctls.js';

export function installTaskFiles({ pseudoFiles, sysctls }: Kernel): void {
  installProcessFiles(pseudoFiles);
  installIdMaps(pseudoFiles);
  installCgroupFiles(pseudoFiles);
  installKernelSysctls(sysctls);
  installNamespacedSysctls(sysctls);
}
