/** Sends a container's tasks to their vKI's own copy of a global lock. */
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function lockHooks(vkm: Vkm): HookSet {
  return {
    patches: {
      lock_owner: (original) => (task, name) => {
        const vki = vkm.vkiOf(task);
        return vki?.privateLocks.has(name) ? vki : original(task, name);
      },
    },
  };
}
