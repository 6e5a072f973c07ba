/** A vKI as it is written: the plain data of a `*.vki.yaml`, after schemas/vki.schema.json. */
import type { Arch } from '../../abi/arch.js';
import type { MemorySettings } from '../mm/settings.js';
import type { ArgCondition, Isolation, MountRule } from '../policy/policy.js';
import type { SchedulerSettings } from '../sched/settings.js';

export interface VkiConfig {
  readonly version?: 1;
  readonly arch?: Arch;
  readonly syscalls?: SyscallsConfig;
  readonly seccomp?: string;
  readonly capabilities?: readonly string[];
  readonly deniedCapabilities?: readonly string[];
  readonly files?: RuleSetConfig<FileRuleConfig>;
  readonly network?: RuleSetConfig<NetworkRuleConfig>;
  readonly mounts?: RuleSetConfig<MountRuleConfig>;
  readonly apparmor?: string;
  readonly scheduler?: SchedulerSettings;
  readonly memory?: MemorySettings;
  readonly isolate?: readonly Isolation[];
}

/** The first matching rule decides, then `allow`, then `default`. */
export interface SyscallsConfig {
  /** `allow`, `log`, `kill`, `killThread`, `trap` or an errno. */
  readonly default?: string;
  readonly enosysAfter?: string;
  readonly subArchitectures?: readonly string[];
  readonly allow?: readonly string[];
  readonly rules?: readonly SyscallRuleConfig[];
}

export interface SyscallRuleConfig {
  readonly names: readonly string[];
  readonly action: string;
  readonly args?: readonly ArgConditionConfig[];
}

/** A string is numbers and constants joined by `|`. */
export interface ArgConditionConfig {
  readonly index: number;
  readonly op: ArgCondition['op'];
  readonly mask?: number | bigint | string;
  readonly value: number | bigint | string;
}

export interface RuleSetConfig<Rule> {
  readonly default?: 'allow' | 'deny';
  readonly rules?: readonly Rule[];
}

export interface FileRuleConfig {
  readonly path: string;
  readonly allow?: string;
  readonly deny?: string;
  readonly owner?: boolean;
}

export interface NetworkRuleConfig {
  readonly action: 'allow' | 'deny';
  readonly family?: string;
  readonly type?: string;
}

export interface MountRuleConfig {
  readonly action: 'allow' | 'deny';
  readonly operation?: MountRule['operation'];
  readonly fstype?: string;
  readonly source?: string;
  readonly target?: string;
  readonly options?: readonly string[];
  readonly optional?: readonly string[];
}
