/** The manager: a module that hooks the host's functions and sends each task to its own vKI. */
import type { Kernel } from '../hostkernel/kernel.js';
import type { PidNamespace } from '../hostkernel/task/pid-namespace.js';
import type { Task } from '../hostkernel/task/task.js';
import type { InodeTables } from '../vki/files/inode-tables.js';
import { SensitiveBits } from '../vki/files/sensitive-bits.js';
import type { Policy } from '../vki/policy/policy.js';
import { Vki } from '../vki/vki.js';
import type { HookSet } from './hook-set.js';
import { fileHooks } from './hooks/files.js';
import { futexHooks } from './hooks/futex.js';
import { lockHooks } from './hooks/locks.js';
import { logHooks } from './hooks/log.js';
import { mmHooks } from './hooks/mm.js';
import { schedHooks } from './hooks/sched.js';
import { securityHooks } from './hooks/security.js';
import { InlineHooks } from './inline-hooks.js';

const HOOK_SETS = [securityHooks, fileHooks, schedHooks, mmHooks, futexHooks, logHooks, lockHooks];

export class Vkm {
  /** Each container's vKI, by the container's own pid namespace. */
  readonly registry = new Map<PidNamespace, Vki>();
  readonly bits = new SensitiveBits<InodeTables>();
  readonly hooks: InlineHooks;
  private readonly hookSets: HookSet[];

  /** Loads the module into a host. */
  constructor(readonly kernel: Kernel) {
    this.hooks = new InlineHooks(kernel.text);
    this.hookSets = HOOK_SETS.map((make) => make(this));
    for (const { patches } of this.hookSets) this.hooks.install(patches);
  }

  /** Leaves the host as stock Linux. */
  unload(): void {
    if (this.registry.size > 0) {
      const ids = [...this.registry.values()].map((vki) => vki.binding.id);
      throw new Error(`the vKM is in use by the vKI of ${ids.join(', ')}`);
    }
    this.hooks.removeAll();
    for (const hookSet of this.hookSets.splice(0)) hookSet.unload?.();
  }

  /** One look-up, however deep the task's namespace is nested. Undefined for a host task. */
  vkiOf(task: Task): Vki | undefined {
    return this.vkiOfNamespace(task.pidNamespace);
  }

  vkiOfNamespace({ outermost }: PidNamespace): Vki | undefined {
    return outermost && this.registry.get(outermost);
  }

  /** Loads a vKI for the container whose first process is `init`. */
  loadVki(id: string, init: Task, policy: Policy, cgroup = init.cgroup): Vki {
    const { pidNamespace } = init;
    if (this.hookSets.length === 0) throw new Error('the vKM has been unloaded');
    if (pidNamespace.level !== 1) throw new Error(`${id} has no pid namespace of its own`);
    if (this.registry.has(pidNamespace)) throw new Error(`${id} already has a vKI`);
    const vki = new Vki({ id, kernel: this.kernel, pidNamespace, cgroup }, policy, this.bits);
    this.registry.set(pidNamespace, vki);
    return vki;
  }

  unloadVki(vki: Vki): void {
    if (this.registry.delete(vki.binding.pidNamespace)) vki.unload();
  }
}
