/** What the private parts of a virtual kernel have in common. */
import type { PseudoNode } from '../hostkernel/fs/pseudo/node.js';
import type { Kernel } from '../hostkernel/kernel.js';
import type { Handler } from '../hostkernel/syscalls/call.js';
import type { Cgroup } from '../hostkernel/task/cgroup.js';
import type { PidNamespace } from '../hostkernel/task/pid-namespace.js';
import type { Policy } from './policy/policy.js';

/** The container that a vKI is loaded for. */
export interface Binding {
  readonly id: string;
  readonly kernel: Kernel;
  readonly pidNamespace: PidNamespace;
  readonly cgroup: Cgroup;
}

export interface Subsystem {
  /** Takes its settings from a policy, at load and again at each update. It must not fail. */
  configure(policy: Policy): void;
  /** The syscalls that it handles in the host's place, as now configured. */
  redirects?(): Readonly<Record<string, Handler>>;
  /** Whether this is a control file of the container's own, which it may write without privilege. */
  ownsFile?(node: PseudoNode): boolean;
  /** Its settings and counters, as plain data. */
  inspect(): Readonly<Record<string, unknown>>;
  unload?(): void;
}
