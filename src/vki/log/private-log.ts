/** A container's own kernel log. What it writes or clears there touches nobody else's records. */
import { LogBuffer } from '../../hostkernel/log/log-buffer.js';
import { doSyslog } from '../../hostkernel/log/syslog.js';
import type { Handler } from '../../hostkernel/syscalls/call.js';
import type { Policy } from '../policy/policy.js';
import type { Binding, Subsystem } from '../subsystem.js';

export class PrivateLog implements Subsystem {
  readonly buffer = new LogBuffer();
  isolated = false;

  constructor(readonly binding: Binding) {}

  configure(policy: Policy): void {
    this.isolated = policy.isolate.includes('log');
    if (!this.isolated) return;
    // What was logged about it before an update isolated it is its own too.
    const { kernel, pidNamespace } = this.binding;
    const earlier = kernel.log.extract(({ namespace }) => namespace === pidNamespace.id);
    for (const record of earlier) this.buffer.append(record);
  }

  redirects(): Record<string, Handler> {
    return this.isolated ? { syslog: (call) => doSyslog(call, this.buffer) } : {};
  }

  inspect(): Record<string, unknown> {
    const { records, bytes, dropped } = this.buffer;
    return { isolated: this.isolated, records: records.length, bytes, dropped };
  }

  /** The host keeps a deleted container's records, where they cannot push out its own. */
  unload(): void {
    for (const record of this.buffer.records) this.binding.kernel.log.retired.append(record);
  }
}
