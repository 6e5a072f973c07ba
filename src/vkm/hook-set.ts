import type { Patches } from './inline-hooks.js';

/** One concern's share of the manager: the hooks that it installs, and what else it must undo. */
export interface HookSet {
  readonly patches: Patches;
  /** Takes away the control files, threads and observers that it added to the host. */
  unload?(): void;
}
