/** The scheduler's settings in each of a container's pid namespaces. */
import type { Tunables } from '../../hostkernel/sched/tunables.js';
import type { PidNamespace } from '../../hostkernel/task/pid-namespace.js';

export class NamespaceTunables {
  private readonly nested = new WeakMap<PidNamespace, Tunables>();

  constructor(
    private readonly root: PidNamespace,
    private readonly rootTunables: Tunables,
  ) {}

  /** A namespace starts with a copy of its parent's, taken when it is first needed. */
  of(namespace: PidNamespace): Readonly<Tunables> {
    if (namespace === this.root || !namespace.parent) return this.rootTunables;
    let tunables = this.nested.get(namespace);
    if (!tunables) this.nested.set(namespace, (tunables = { ...this.of(namespace.parent) }));
    return tunables;
  }

  set(namespace: PidNamespace, changes: Partial<Tunables>): void {
    // Those that exist already must keep what their parent had when they were made.
    for (const each of this.namespaces()) this.of(each);
    Object.assign(this.of(namespace), changes);
  }

  /** The namespaces that have a task, or are waiting for their first. */
  namespaces(): Set<PidNamespace> {
    const found = new Set([this.root]);
    for (const { pidNamespace, namespaces } of this.root.tasks.values()) {
      found.add(pidNamespace).add(namespaces.pidForChildren);
    }
    return found;
  }
}
