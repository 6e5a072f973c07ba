/** A bundle's config.json as plain data, as far as it is read. schemas/oci.schema.json checks the rest. */
import type { Document } from '../../input/document.js';
import { validate } from '../../input/schema.js';

/** The version of the runtime specification that `vkrun` follows. */
export const OCI_VERSION = '1.2.0';

/** Each names a file, relative to the bundle. */
export const VKI_ANNOTATION = 'org.vkernel.vki';
export const SCRIPT_ANNOTATION = 'org.vkernel.script';

export interface OciConfig {
  readonly ociVersion: string;
  readonly root: { readonly path: string; readonly readonly?: boolean };
  readonly hostname?: string;
  readonly domainname?: string;
  readonly mounts?: readonly OciMount[];
  readonly process?: OciProcess;
  readonly hooks?: Hooks;
  readonly annotations?: Annotations;
  readonly linux?: OciLinux;
}

export type Annotations = Readonly<Record<string, string>>;

export interface OciMount {
  readonly destination: string;
  readonly type?: string;
  readonly source?: string;
  readonly options?: readonly string[];
}

export type CapabilitySetName = 'bounding' | 'permitted' | 'effective' | 'inheritable' | 'ambient';

export interface OciProcess {
  readonly terminal?: boolean;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env?: readonly string[];
  readonly user?: {
    readonly uid?: number;
    readonly gid?: number;
    readonly umask?: number;
    readonly additionalGids?: readonly number[];
  };
  readonly capabilities?: Readonly<Partial<Record<CapabilitySetName, readonly string[]>>>;
  readonly rlimits?: readonly { type: string; soft: number | bigint; hard: number | bigint }[];
  readonly noNewPrivileges?: boolean;
  readonly oomScoreAdj?: number;
}

export interface OciLinux {
  readonly namespaces?: readonly { readonly type: string; readonly path?: string }[];
  readonly uidMappings?: readonly OciIdMapping[];
  readonly gidMappings?: readonly OciIdMapping[];
  readonly devices?: readonly OciDevice[];
  readonly sysctl?: Readonly<Record<string, string>>;
  readonly maskedPaths?: readonly string[];
  readonly readonlyPaths?: readonly string[];
  readonly resources?: {
    readonly devices?: readonly {
      allow: boolean;
      access?: string;
      type?: string;
      major?: number;
      minor?: number;
    }[];
    readonly memory?: { readonly limit?: number | bigint };
    readonly cpu?: { shares?: number; quota?: number; period?: number; cpus?: string };
  };
}

export interface OciIdMapping {
  readonly containerID: number;
  readonly hostID: number;
  readonly size: number;
}

interface OciDevice {
  readonly path: string;
  readonly type: 'c' | 'b' | 'u' | 'p';
  readonly major?: number;
  readonly minor?: number;
  readonly fileMode?: number;
  readonly uid?: number;
  readonly gid?: number;
}

export type HookPoint =
  'prestart' | 'createRuntime' | 'createContainer' | 'startContainer' | 'poststart' | 'poststop';

export type Hooks = Readonly<Partial<Record<HookPoint, readonly Hook[]>>>;

export interface Hook {
  readonly path: string;
  /** With the program's own name first, as execv takes them. */
  readonly args?: readonly string[];
  readonly env?: readonly string[];
  /** In seconds. */
  readonly timeout?: number;
}

const OTHER_PLATFORMS = {
  windows: 'Windows',
  solaris: 'Solaris',
  freebsd: 'FreeBSD',
  zos: 'z/OS',
  vm: 'a virtual machine',
};

export function readConfig(document: Document): OciConfig {
  for (const [key, platform] of Object.entries(OTHER_PLATFORMS)) {
    if (!document.at([key]).value) continue;
    document.fail([key], `"${key}" makes this a container for ${platform}; only Linux is emulated`);
  }
  return withoutNulls(validate(document, 'oci')) as OciConfig;
}

/** Go writes null for a list or a section that is not set. */
function withoutNulls(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutNulls);
  const set = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(set.map(([key, item]) => [key, withoutNulls(item)]));
}
