/** A container's own scheduler: its local policy, and the settings that its tasks run by. */
import type { PseudoNode } from '../../hostkernel/fs/pseudo/node.js';
import type { TaskGroup } from '../../hostkernel/sched/task-group.js';
import { bootTunables, NS_PER_MS, type Tunables } from '../../hostkernel/sched/tunables.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';
import type { PidNamespace } from '../../hostkernel/task/pid-namespace.js';
import type { Policy } from '../policy/policy.js';
import type { Binding, Subsystem } from '../subsystem.js';
import { AdaptivePolicy } from './adaptive.js';
import { isControlFile, TUNABLE_NAMES } from './control-files.js';
import { LocalScheduler, type LocalPolicy } from './local-scheduler.js';
import { NamespaceTunables } from './namespace-tunables.js';
import type { SchedulerSettings } from './settings.js';

/** The vKernel design's default, whatever the number of CPUs. */
const DEFAULT_WAKEUP_GRANULARITY_NS = 3 * NS_PER_MS;

export interface SavedPrivateScheduler {
  readonly adaptive: boolean;
  /** By the path of each cgroup. */
  readonly policies: Readonly<Record<string, LocalPolicy>>;
  /** By the pid that each namespace's init has in the container. */
  readonly tunables: Readonly<Record<string, Tunables>>;
  readonly contextSwitches: number;
}

export class PrivateScheduler implements Subsystem {
  readonly tunables: NamespaceTunables;
  contextSwitches = 0;
  private readonly group: TaskGroup;
  private readonly defaults: Tunables;
  private settings: SchedulerSettings = {};
  private adaptive: AdaptivePolicy | undefined;

  constructor(readonly binding: Binding) {
    const { kernel, cgroup, pidNamespace } = binding;
    const wakeupGranularityNs = DEFAULT_WAKEUP_GRANULARITY_NS;
    this.group = kernel.scheduler.groupOf(cgroup);
    this.defaults = { ...bootTunables(kernel.machine.cpus), wakeupGranularityNs };
    this.tunables = new NamespaceTunables(pidNamespace, { ...this.defaults });
  }

  /** The policy in effect, which under `adaptive` is the one that it last chose. */
  get policy(): LocalPolicy {
    return LocalScheduler.policyOf(this.group);
  }

  /** What an update does not change keeps any value that was written from inside. */
  configure({ scheduler: settings = {} }: Policy): void {
    const previous = this.settings;
    this.settings = settings;
    for (const name of TUNABLE_NAMES.filter((each) => settings[each] !== previous[each])) {
      const value = settings[name] ?? this.defaults[name];
      this.tunables.set(this.binding.pidNamespace, { [name]: value });
    }
    if (settings.policy !== previous.policy) this.setPolicy(settings.policy ?? 'cfs');
    else if (this.adaptive) this.setPolicy('adaptive');
  }

  /** A container with no cgroup of its own stays with the host's CFS. */
  setPolicy(policy: LocalPolicy | 'adaptive', group = this.group): void {
    if (!group.parent) return;
    if (group === this.group) {
      const { adaptive } = this.settings;
      this.adaptive = policy === 'adaptive' ? new AdaptivePolicy(group, adaptive) : undefined;
    }
    if (policy !== 'adaptive') LocalScheduler.setPolicy(group, policy);
  }

  /** Whether a group is the container's, or beneath it. */
  governs(group: TaskGroup | undefined): boolean {
    return group !== undefined && (group === this.group || this.governs(group.parent));
  }

  countSwitch(): void {
    this.contextSwitches++;
    this.adaptive?.countSwitch();
  }

  ownsFile(node: PseudoNode): boolean {
    return isControlFile(node);
  }

  inspect(): Record<string, unknown> {
    this.group.scheduler.account();
    return {
      policy: this.adaptive ? 'adaptive' : this.policy,
      realPolicy: this.policy,
      ...this.tunables.of(this.binding.pidNamespace),
      ...(this.adaptive && { adaptive: this.adaptive.settings }),
      policyChanges: LocalScheduler.of(this.group)?.changes ?? 0,
      contextSwitches: this.contextSwitches,
      cpuTimeNs: Math.round(this.group.usageNs),
    };
  }

  unload(): void {
    if (this.group.parent) LocalScheduler.detach(this.group);
  }

  save(): SavedPrivateScheduler {
    const policies = this.groups().map((group) => [
      group.cgroup.path,
      LocalScheduler.policyOf(group),
    ]);
    const tunables = this.namespaces().map(([key, each]) => [key, { ...this.tunables.of(each) }]);
    return {
      adaptive: this.adaptive !== undefined,
      policies: Object.fromEntries(policies),
      tunables: Object.fromEntries(tunables),
      contextSwitches: this.contextSwitches,
    };
  }

  /** To be called once the container's cgroups and tasks are back. */
  restore(saved: SavedPrivateScheduler): void {
    for (const group of this.groups()) {
      this.setPolicy(saved.policies[group.cgroup.path] ?? 'cfs', group);
    }
    if (saved.adaptive) this.setPolicy('adaptive');
    for (const [key, each] of this.namespaces()) this.tunables.set(each, saved.tunables[key] ?? {});
    this.contextSwitches = saved.contextSwitches;
  }

  private groups(cgroup: Cgroup = this.binding.cgroup): TaskGroup[] {
    const below = [...cgroup.children.values()].flatMap((child) => this.groups(child));
    return [this.group.scheduler.groupOf(cgroup), ...below];
  }

  /** Each namespace that has a task, with its key in a saved state. */
  private namespaces(): [string, PidNamespace][] {
    const own = this.binding.pidNamespace;
    return [...this.tunables.namespaces()]
      .filter((each) => each === own || each.tasks.has(1))
      .map((each) => [String(each === own ? 1 : own.numberOf(each.tasks.get(1))), each]);
  }
}
