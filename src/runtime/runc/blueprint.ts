/** A real container before a host is known. A ctr.yaml and a bundle both compile to this. */
import type { Origin, Warning } from '../../input/errors.js';
import type { Policy } from '../../vki/policy/policy.js';
import type { SeccompProfile } from '../../vki/seccomp/profile.js';
import type { OciConfig, OciLinux, OciProcess } from '../oci/config.js';
import type { LaidDirectory } from './laid-files.js';

export interface Blueprint {
  readonly id: string;
  readonly origin: Origin;
  /** Without the policy. Its root is {@link ROOTFS}, and every other path in it is absolute. */
  readonly config: RuntimeConfig;
  readonly root: RootSource;
  /** The vKI to enforce. Absent: the config runs as it is. */
  readonly policy?: Policy;
  /** A bundle's own seccomp profile and capabilities, which the vKI cannot loosen. */
  readonly basePolicy?: Policy;
  readonly warnings: readonly Warning[];
}

/** The root filesystem's folder in the bundle that the runtime is given. */
export const ROOTFS = 'rootfs';

export interface RootSource {
  /** The image with the config's files laid over it. */
  readonly tree: LaidDirectory;
  /** The image's absolute path, if it is a folder that can be the lower layer of an overlay. */
  readonly folder?: string;
}

/** A config.json. One that came from a bundle has kept the keys that are not listed here. */
export interface RuntimeConfig extends OciConfig {
  readonly process: OciProcess & { readonly apparmorProfile?: string };
  readonly linux: OciLinux & { readonly seccomp?: SeccompProfile; readonly cgroupsPath?: string };
}
