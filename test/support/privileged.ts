import { CAPABILITIES } from '../../src/abi/capabilities.js';
import type { ContainerConfig } from '../../src/runtime/container/config.js';

/** A container whose root has every capability, and may write to /proc/sys. */
export const PRIVILEGED: ContainerConfig = {
  readonlyPaths: [],
  files: { '/tmp': { type: 'dir', mode: '1777' } },
  vki: { version: 1, capabilities: [...CAPABILITIES] },
};
