/**
 * A policy by its meaning. A vKI file, a seccomp profile and an AppArmor profile all load into
 * this, and every export is written from it. It is plain data.
 */
import type { AccessMask } from '../../abi/access.js';
import type { Arch } from '../../abi/arch.js';
import type { Capability, CapSet } from '../../abi/capabilities.js';
import type { Errno } from '../../abi/errno.js';
import type { Origin } from '../../input/errors.js';
import type { MemorySettings } from '../mm/settings.js';
import type { SchedulerSettings } from '../sched/settings.js';

export interface Policy {
  /** The file that the policy came from. */
  readonly origin: Origin;
  /** The architecture whose syscalls it names. */
  readonly arch: Arch;
  readonly syscalls: SyscallPolicy;
  readonly capabilities: CapabilityPolicy;
  readonly files: RuleSet<FileRule>;
  /** Some of the file rules came from an AppArmor profile. */
  readonly hasAppArmor?: true;
  readonly network: RuleSet<NetworkRule>;
  readonly mounts: RuleSet<MountRule>;
  readonly scheduler?: SchedulerSettings;
  readonly memory?: MemorySettings;
  readonly isolate: readonly Isolation[];
}

export type Isolation = 'log' | 'futex';

export type Action =
  | { readonly kind: 'allow' | 'log' }
  /** `E0` skips the call and returns 0, as seccomp does. */
  | { readonly kind: 'errno'; readonly errno: Errno }
  /** SIGSYS, for the whole process unless `scope` says otherwise. A trap can be caught. */
  | { readonly kind: 'kill'; readonly scope?: 'thread' | 'trap' };

export interface SyscallPolicy {
  readonly default: Action;
  readonly defaultOrigin: Origin;
  /** The first rule that matches a call decides it. */
  readonly rules: readonly SyscallRule[];
  /** runc's stub: a call numbered above this one, and matched by no rule, fails with ENOSYS. */
  readonly enosysAfter?: { readonly name: string; readonly origin: Origin };
  /** Further ABIs that an exported filter admits, in libseccomp's names: `SCMP_ARCH_X32`. */
  readonly subArchitectures?: readonly string[];
  /** They decide nothing, and only explain a denial. */
  readonly dormant?: readonly DormantRule[];
}

/** A profile's rule that would allow a call if the container had more capabilities. */
export interface DormantRule {
  readonly name: string;
  readonly awaits: readonly Capability[];
  readonly origin: Origin;
}

export interface SyscallRule {
  readonly name: string;
  readonly action: Action;
  /** All of them must hold. None: the rule always applies. */
  readonly args: readonly ArgCondition[];
  readonly origin: Origin;
}

/** Compares an argument as an unsigned 64-bit number. `maskedEq` is `arg & mask == value`. */
export interface ArgCondition {
  readonly index: number;
  readonly op: 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge' | 'maskedEq';
  readonly value: bigint;
  readonly mask?: bigint;
}

export interface CapabilityPolicy {
  /** What the container's first process starts with, as its bounding set. */
  readonly granted: CapSet;
  /** What any task may use: `granted`, less what an AppArmor profile withholds. */
  readonly ceiling: CapSet;
  /** The rule that leaves a capability out, where it is not the list at `origin`. */
  readonly withheldBy: Readonly<Partial<Record<Capability, Origin>>>;
  readonly origin: Origin;
}

/** As in AppArmor, order does not matter: a denial wins over any number of permissions. */
export interface RuleSet<Rule> {
  readonly default: 'allow' | 'deny';
  readonly defaultOrigin: Origin;
  readonly rules: readonly Rule[];
}

export interface FileRule {
  /** An AppArmor glob with its variables expanded. A directory's path ends in `/`. */
  readonly path: string;
  readonly effect: 'allow' | 'deny';
  readonly access: AccessMask;
  /** Applies only where the task's fsuid owns the file. */
  readonly owner: boolean;
  readonly origin: Origin;
}

/** A field that is absent matches anything. */
export interface NetworkRule {
  readonly effect: 'allow' | 'deny';
  readonly family?: number;
  readonly type?: number;
  readonly origin: Origin;
}

/** A field that is absent matches anything. Types and paths are globs. */
export interface MountRule {
  readonly effect: 'allow' | 'deny';
  readonly operation: 'mount' | 'umount' | 'pivot_root';
  readonly fstype?: string;
  readonly source?: string;
  readonly target?: string;
  readonly options?: MountOptions;
  readonly origin: Origin;
}

/** MS_* flags. A mount matches when it has every required flag, and no others but the optional. */
export interface MountOptions {
  readonly required: number;
  readonly optional: number;
}
