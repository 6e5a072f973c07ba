/** A container by its meaning. A ctr.yaml and an OCI bundle both load into this. */
import type { IdExtent } from '../../hostkernel/cred/user-namespace.js';
import type { DeviceRule } from '../../hostkernel/task/cgroup.js';
import type { UserSpec } from '../../hostkernel/cred/user-cred.js';
import type { Rlimit } from '../../hostkernel/task/rlimits.js';
import type { Origin } from '../../input/errors.js';
import type { Image } from '../../input/image/image.js';
import type { ScriptLine, ScriptStart } from '../../trace/script.js';
import type { Policy } from '../../vki/policy/policy.js';

export interface ContainerSpec {
  readonly id: string;
  readonly origin: Origin;
  readonly image?: Image;
  /** Laid over the image, once the mounts are in place. */
  readonly files: readonly FileSpec[];
  /** All of them, in order: /proc and /dev are not implied. */
  readonly mounts: readonly MountSpec[];
  readonly maskedPaths: readonly string[];
  readonly readonlyPaths: readonly string[];
  readonly readonlyRoot: boolean;
  /** Absent: the host's. */
  readonly hostname?: string;
  /** The namespaces that it shares with the host. */
  readonly hostNamespaces?: readonly SharedNamespace[];
  /** With these it gets a user namespace. */
  readonly idMappings?: Readonly<Record<'uids' | 'gids', readonly IdExtent[]>>;
  /** The devices that it may open besides the standard ones. */
  readonly devices?: readonly DeviceRule[];
  readonly sysctls: readonly SysctlSpec[];
  readonly resources: Resources;
  readonly policy: Policy;
  /** Load no vKI, even where the vKM is. The policy then only sets the capabilities. */
  readonly stock?: boolean;
  readonly process: ProcessSpec;
}

export type SharedNamespace = 'network' | 'ipc' | 'uts';

export interface FileSpec {
  readonly path: string;
  /** With the S_IFMT bits. Without `explicitMode`, an existing directory keeps its own. */
  readonly mode: number;
  readonly explicitMode: boolean;
  readonly uid?: number;
  readonly gid?: number;
  readonly content?: Uint8Array;
  readonly target?: string;
  readonly rdev?: number;
  /** It may take the place only of a file of its own type. */
  readonly exclusive?: boolean;
  readonly origin: Origin;
}

/** As in OCI. The source of a bind mount is a path on the emulated host. */
export interface MountSpec {
  readonly destination: string;
  readonly type: string;
  readonly source?: string;
  readonly options: readonly string[];
  readonly origin?: Origin;
}

export interface SysctlSpec {
  readonly name: string;
  readonly value: string;
  readonly origin: Origin;
}

export interface Resources {
  readonly memoryBytes?: number;
  readonly cpuShares?: number;
  /** In microseconds, as OCI has them. */
  readonly cpuQuota?: number;
  readonly cpuPeriod?: number;
  /** A list such as `0-2,5`. */
  readonly cpus?: string;
}

export interface ProcessSpec {
  /** Without a bounding set it gets the policy's capabilities, as Docker would give them. */
  readonly user: UserSpec;
  readonly cwd: string;
  readonly umask: number;
  readonly env: readonly string[];
  readonly noNewPrivileges: boolean;
  /** By RLIMIT_* number. */
  readonly rlimits: ReadonlyMap<number, Rlimit>;
  readonly oomScoreAdj?: number;
  /** The real program, which only `--engine runc` can run. */
  readonly args?: readonly string[];
  /** What the emulator runs. Absent: the process waits for `exec` or a signal. */
  readonly program?: Program;
}

export type Program = { readonly origin: Origin } & (
  | ({ readonly kind: 'script' } & Script)
  | { readonly kind: 'replay'; readonly trace: string }
  | { readonly kind: 'workload'; readonly workload: WorkloadConfig }
);

/** `text` begins at `start` in its file. */
export interface Script {
  readonly lines: readonly ScriptLine[];
  readonly text: string;
  readonly start: ScriptStart;
}

export interface WorkloadConfig {
  readonly name: string;
  readonly [setting: string]: unknown;
}
