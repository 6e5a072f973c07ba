/** Sends a container's futex operations to its own table, if it has one. */
import { doFutex } from '../../hostkernel/futex/operations.js';
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function futexHooks(vkm: Vkm): HookSet {
  return {
    patches: {
      do_futex: (original) => (call, timeoutNs) => {
        const table = vkm.vkiOf(call.task)?.futexes.table;
        return table ? doFutex(table, call, timeoutNs) : original(call, timeoutNs);
      },
    },
  };
}
