/** Sends the records about an isolated container to its own buffer, and shows the host them all. */
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function logHooks(vkm: Vkm): HookSet {
  return {
    patches: {
      log_buffer: (original) => (task) => {
        const log = vkm.vkiOf(task)?.log;
        return log?.isolated ? log.buffer : original(task);
      },
      log_records: (original) => (log) => [
        ...original(log),
        ...[...vkm.registry.values()].flatMap((vki) => vki.log.buffer.records),
      ],
    },
  };
}
