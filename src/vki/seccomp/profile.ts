/** The seccomp profile of Docker, Podman and the OCI runtime specification. */
import type { Arch } from '../../abi/arch.js';
import type { ArgCondition } from '../policy/policy.js';

/** Go writes an empty field as null. */
type Optional<T> = T | null | undefined;

export interface SeccompProfile {
  readonly defaultAction: SeccompAction;
  readonly defaultErrnoRet?: Optional<number>;
  readonly defaultErrno?: Optional<string>;
  readonly architectures?: Optional<readonly string[]>;
  readonly archMap?: Optional<
    readonly { architecture: string; subArchitectures?: Optional<readonly string[]> }[]
  >;
  readonly flags?: Optional<readonly string[]>;
  readonly listenerPath?: Optional<string>;
  readonly baseProfileName?: Optional<string>;
  readonly syscalls?: Optional<readonly SeccompRule[]>;
}

export interface SeccompRule {
  readonly name?: Optional<string>;
  readonly names?: Optional<readonly string[]>;
  readonly action: SeccompAction;
  readonly errnoRet?: Optional<number>;
  readonly errno?: Optional<string>;
  readonly args?: Optional<readonly SeccompArg[]>;
  readonly includes?: Optional<SeccompFilter>;
  readonly excludes?: Optional<SeccompFilter>;
}

/** For SCMP_CMP_MASKED_EQ, `value` is the mask and `valueTwo` is what the masked bits must be. */
export interface SeccompArg {
  readonly index?: number;
  readonly value?: Optional<number | bigint>;
  readonly valueTwo?: Optional<number | bigint>;
  readonly op: (typeof OPERATORS)[ArgCondition['op']];
}

export interface SeccompFilter {
  readonly caps?: Optional<readonly string[]>;
  readonly arches?: Optional<readonly string[]>;
  readonly minKernel?: Optional<string>;
}

export type SeccompAction = `SCMP_ACT_${
  | 'ALLOW'
  | 'LOG'
  | 'ERRNO'
  | 'KILL'
  | 'KILL_THREAD'
  | 'KILL_PROCESS'
  | 'TRAP'
  | 'TRACE'
  | 'NOTIFY'}`;

export const OPERATORS = {
  eq: 'SCMP_CMP_EQ',
  ne: 'SCMP_CMP_NE',
  lt: 'SCMP_CMP_LT',
  le: 'SCMP_CMP_LE',
  gt: 'SCMP_CMP_GT',
  ge: 'SCMP_CMP_GE',
  maskedEq: 'SCMP_CMP_MASKED_EQ',
} as const;

/** Each architecture's name in libseccomp and in `includes`, and the kernel that usually runs it. */
export const ARCH_NAMES: Readonly<Record<Arch, { scmp: string; docker: string; host: Arch }>> = {
  x86_64: { scmp: 'SCMP_ARCH_X86_64', docker: 'amd64', host: 'x86_64' },
  aarch64: { scmp: 'SCMP_ARCH_AARCH64', docker: 'arm64', host: 'aarch64' },
  i386: { scmp: 'SCMP_ARCH_X86', docker: 'x86', host: 'x86_64' },
  arm: { scmp: 'SCMP_ARCH_ARM', docker: 'arm', host: 'aarch64' },
};
