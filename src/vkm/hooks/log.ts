import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function logHooks(_vkm: Vkm): HookSet {
  return { patches: {} };
}
