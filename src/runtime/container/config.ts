/** Loads a ctr.yaml. */
import { basename, posix } from 'node:path';
import { loadDocument, type Document } from '../../input/document.js';
import { InputError, type Origin, type Warning } from '../../input/errors.js';
import type { Image } from '../../input/image/image.js';
import { parseBytes } from '../../input/quantity.js';
import { validate } from '../../input/schema.js';
import { quote } from '../../input/suggest.js';
import type { VkiConfig } from '../../vki/config/config.js';
import { loadPolicy, policyFromDocument, type LoadedPolicy } from '../../vki/config/load.js';
import { defaultPolicy } from '../../vki/policy/defaults.js';
import { readFiles, type FilesConfig } from './config-files.js';
import { readNamed, readProcess, type ProcessConfig } from './config-process.js';
import { DOCKER_MASKED_PATHS, DOCKER_MOUNTS, DOCKER_READONLY_PATHS } from './mounts.js';
import type { ContainerSpec, MountSpec, Resources, SysctlSpec } from './spec.js';
import { isNamespaced } from './sysctls.js';

/** A ctr.yaml as plain data. schemas/container.schema.json describes each key. */
export interface ContainerConfig {
  readonly id?: string;
  readonly rootfs?: string;
  readonly files?: FilesConfig;
  readonly mounts?: readonly MountConfig[];
  readonly maskedPaths?: readonly string[];
  readonly readonlyPaths?: readonly string[];
  readonly readonlyRoot?: boolean;
  readonly hostname?: string;
  readonly sysctls?: SysctlsConfig;
  readonly resources?: Omit<Resources, 'memoryBytes'> & { readonly memory?: string | number };
  readonly process?: ProcessConfig;
  readonly vki?: string | VkiConfig;
}

export type SysctlsConfig = Readonly<Record<string, string | number>>;

export interface MountConfig {
  readonly destination: string;
  readonly type?: string;
  readonly source?: string;
  readonly options?: readonly string[];
}

export interface LoadedContainer {
  readonly spec: ContainerSpec;
  readonly warnings: readonly Warning[];
}

/** `id` replaces the file's own. With neither, the container is named after the file. */
export async function loadContainer(path: string, id?: string): Promise<LoadedContainer> {
  return containerFromDocument(loadDocument(path), id);
}

export async function containerFromDocument(
  document: Document,
  id?: string,
): Promise<LoadedContainer> {
  const loaded = readContainer(document, id);
  const { rootfs } = loaded;
  if (rootfs === undefined) return loaded;
  const image = await openRootfs(document.at(['rootfs']), rootfs);
  return { ...loaded, spec: { ...loaded.spec, image } };
}

/** Opens the image that `document`, one value of a config, names. */
export async function openRootfs(document: Document, name: string): Promise<Image> {
  const { openImage } = await import('../../input/image/open.js');
  return openImage(document.resolve(name)).catch((error: unknown) =>
    readNamed(document, name, () => {
      throw error;
    }),
  );
}

/** All but the image, which alone has to be waited for. */
export function readContainer(
  document: Document,
  givenId?: string,
): LoadedContainer & { rootfs?: string } {
  const config = validate<ContainerConfig>(document, 'container');
  const id = givenId ?? config.id ?? defaultId(document.file);
  checkId(id, givenId === undefined ? document.originOf(['id']) : undefined);
  const { policy, warnings } = readPolicy(document.at(['vki']), config.vki);
  const { memory, ...cpu } = config.resources ?? {};
  const memoryOrigin = document.originOf(['resources', 'memory']);
  const spec: ContainerSpec = {
    id,
    origin: { file: document.file },
    files: readFiles(document.at(['files']), config.files),
    mounts: readMounts(document.at(['mounts']), config.mounts),
    maskedPaths: config.maskedPaths ?? DOCKER_MASKED_PATHS,
    readonlyPaths: config.readonlyPaths ?? DOCKER_READONLY_PATHS,
    readonlyRoot: config.readonlyRoot ?? false,
    hostname: config.hostname ?? id.slice(0, 64),
    sysctls: readSysctls(document.at(['sysctls']), config.sysctls).map(checkNamespaced),
    resources:
      memory === undefined ? cpu : { ...cpu, memoryBytes: parseBytes(memory, memoryOrigin) },
    policy,
    process: readProcess(document.at(['process']), config.process),
  };
  return { spec, warnings, rootfs: config.rootfs };
}

/** runc's rule for ids, which keeps one from being a path. */
export function checkId(id: string, origin?: Origin): void {
  if (/^[\w+.-]{1,128}$/.test(id) && id !== '.' && id !== '..') return;
  const reason = `${quote(id)} is not a container id: use up to 128 letters, digits and _ + . -`;
  throw new InputError(reason, origin);
}

export function readSysctls(document: Document, sysctls: SysctlsConfig = {}): SysctlSpec[] {
  return Object.entries(sysctls).map(([name, value]) => ({
    name: name.toLowerCase().replaceAll('/', '.'),
    value: String(value),
    origin: document.originOf([name]),
  }));
}

export function checkNamespaced(sysctl: SysctlSpec): SysctlSpec {
  if (isNamespaced(sysctl.name)) return sysctl;
  const reason = `the sysctl ${quote(sysctl.name)} is not in a separate kernel namespace: set it for the host, or in the vKI`;
  throw new InputError(reason, sysctl.origin);
}

export function defaultId(file: string): string {
  return (
    basename(file)
      .replace(/\..*/, '')
      .replace(/[^\w+-]/g, '')
      .slice(0, 128) || 'ctr'
  );
}

export function readPolicy(document: Document, vki: ContainerConfig['vki']): LoadedPolicy {
  if (vki === undefined) return { policy: defaultPolicy(), warnings: [] };
  return typeof vki === 'string'
    ? readNamed(document, vki, loadPolicy)
    : policyFromDocument(document);
}

/** Docker's mounts and then the config's own, which take the place of any at the same path. */
function readMounts(document: Document, mounts: readonly MountConfig[] = []): MountSpec[] {
  const own = mounts.map(({ destination, source, type, options = [] }, index) => ({
    destination: posix.resolve(destination),
    type: type ?? (source === undefined ? 'tmpfs' : 'bind'),
    source,
    options,
    origin: document.originOf([index]),
  }));
  const at = (mounts: readonly MountSpec[], { destination }: MountSpec): MountSpec | undefined =>
    mounts.find((mount) => mount.destination === destination);
  return [
    ...DOCKER_MOUNTS.map((standard) => at(own, standard) ?? standard),
    ...own.filter((mount) => !at(DOCKER_MOUNTS, mount)),
  ];
}
