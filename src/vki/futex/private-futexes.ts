/** With `isolate: [futex]`, a container's futexes are kept in a hash table of its own. */
import { FutexTable } from '../../hostkernel/futex/table.js';
import type { Policy } from '../policy/policy.js';
import type { Binding, Subsystem } from '../subsystem.js';

export class PrivateFutexes implements Subsystem {
  /** Absent while the container shares the host's. */
  table: FutexTable | undefined;

  constructor(readonly binding: Binding) {}

  configure(policy: Policy): void {
    this.isolate(policy.isolate.includes('futex'));
  }

  inspect(): Record<string, unknown> {
    const { table } = this;
    if (!table) return { isolated: false };
    return { isolated: true, buckets: table.size, waiters: table.waiters.length, ...table.stats };
  }

  unload(): void {
    this.isolate(false);
  }

  save(): FutexTable['stats'] | undefined {
    return this.table && { ...this.table.stats };
  }

  restore(saved: FutexTable['stats'] | undefined): void {
    if (this.table) Object.assign(this.table.stats, saved);
  }

  /** Those who are asleep move with the container, or their wake-ups would be lost. */
  private isolate(isolated: boolean): void {
    if (isolated === (this.table !== undefined)) return;
    const { kernel, pidNamespace } = this.binding;
    const { futexes: shared } = kernel.scheduler;
    const from = this.table ?? shared;
    this.table = isolated ? new FutexTable(kernel.scheduler) : undefined;
    for (const waiter of from.waiters) {
      if (pidNamespace.contains(waiter.call.task.pidNamespace)) (this.table ?? shared).add(waiter);
    }
  }
}
