/** Compiles a ctr.yaml to a config.json that gives the process what the emulator gives it. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { capNames } from '../../abi/capabilities.js';
import { S_IFBLK, S_IFCHR, S_IFIFO, S_IFMT } from '../../abi/constants/fs.js';
import { splitDevice } from '../../hostkernel/fs/devices.js';
import { InputError, type Warning } from '../../input/errors.js';
import { type Image, resolveInImage } from '../../input/image/image.js';
import { quote, unknownWord } from '../../input/suggest.js';
import type { LoadedContainer } from '../container/config.js';
import { DEVPTS_OPTIONS, isBind } from '../container/mounts.js';
import { DEFAULT_PATH } from '../container/process.js';
import type { ContainerSpec, FileSpec, MountSpec } from '../container/spec.js';
import type { OciLinux, OciMount } from '../oci/config.js';
import { type Blueprint, ROOTFS, type RuntimeConfig } from './blueprint.js';
import { layOver } from './laid-files.js';
import { isWithin } from './path-rules.js';

const NAMESPACES = ['pid', 'network', 'ipc', 'uts', 'mount', 'cgroup'];
/** None of these can bring in a file or a disk of the host's. */
const MOUNT_TYPES = ['tmpfs', 'proc', 'sysfs', 'devpts', 'mqueue', 'cgroup', 'cgroup2'];
const DEVICE_TYPES: Readonly<Record<number, 'c' | 'b' | 'p'>> = {
  [S_IFCHR]: 'c',
  [S_IFBLK]: 'b',
  [S_IFIFO]: 'p',
};

export function blueprintOfSpec({ spec, warnings: loaded }: LoadedContainer): Blueprint {
  const warnings = [...loaded];
  const files = spec.files.filter(({ mode }) => !DEVICE_TYPES[mode & S_IFMT]);
  const tree = layOver(spec.image?.root, files);
  const process = processOf(spec);
  checkProgram({ root: tree }, process, spec);
  const config: RuntimeConfig = {
    ociVersion: '1.0.2',
    root: { path: ROOTFS, readonly: spec.readonlyRoot },
    hostname: spec.hostname,
    process,
    mounts: spec.mounts.map((mount) => mountOf(mount, files, warnings)),
    linux: {
      namespaces: NAMESPACES.map((type) => ({ type })),
      maskedPaths: spec.maskedPaths,
      readonlyPaths: spec.readonlyPaths,
      sysctl: Object.fromEntries(spec.sysctls.map(({ name, value }) => [name, value])),
      devices: devicesOf(spec.files),
      resources: resourcesOf(spec),
    },
  };
  const { id, origin, policy, image } = spec;
  // The emulator takes a folder's owner for root, which only a copy can show.
  const folder = image && plainFolder(image);
  const root = folder && statSync(folder).uid === 0 ? { tree, folder } : { tree };
  return { id, origin, config, root, policy, warnings };
}

/** The absolute path of an image that is a root filesystem just as it stands. */
export function plainFolder({ path, config }: Image): string | undefined {
  return !config && statSync(path).isDirectory() ? resolve(path) : undefined;
}

function processOf({ process, image, policy, origin }: ContainerSpec): RuntimeConfig['process'] {
  const { entrypoint = [], cmd = [], env = [] } = image?.config ?? {};
  const args = process.args ?? [...entrypoint, ...cmd];
  if (args.length === 0) {
    throw new InputError('there is no real program to run: give process.args', origin);
  }
  const variables = [`PATH=${DEFAULT_PATH}`, ...env, ...process.env].map(
    (entry) => [entry.split('=', 1)[0], entry] as const,
  );
  const granted = capNames(policy.capabilities.granted);
  const { uid, gid, groups } = process.user;
  return {
    args,
    cwd: process.cwd,
    env: [...new Map(variables).values()],
    user: { uid, gid, additionalGids: groups, umask: process.umask },
    capabilities: { bounding: granted, effective: granted, permitted: granted },
    rlimits: [{ type: 'RLIMIT_NOFILE', soft: 1024, hard: 1024 }],
    noNewPrivileges: process.noNewPrivileges,
  };
}

/** The commonest mistake is found before anything is unpacked. */
function checkProgram(
  image: Pick<Image, 'root'>,
  { args: [program = ''], env = [], cwd }: RuntimeConfig['process'],
  { origin }: ContainerSpec,
): void {
  const searchPath = env.find((entry) => entry.startsWith('PATH='))?.slice('PATH='.length) ?? '';
  const folders = program.includes('/') ? [''] : searchPath.split(':').map((name) => `${name}/`);
  const candidates = folders.map((folder) => folder + program);
  if (candidates.some((path) => resolveInImage(image, path[0] === '/' ? path : `${cwd}/${path}`))) {
    return;
  }
  throw new InputError(`the root filesystem has no program ${quote(program)}`, origin);
}

function mountOf(mount: MountSpec, files: readonly FileSpec[], warnings: Warning[]): OciMount {
  const { destination, type, source = type, options, origin } = mount;
  if (isBind(mount)) {
    const message = `${quote(source)} is a path on the emulated host, so ${destination} is an empty volume here; to mount a real path, use a bundle`;
    warnings.push({ message, origin });
    const flags = options.filter((option) => !/^r?bind$/.test(option));
    const volume = { destination, type: 'tmpfs', options: [...flags, 'mode=755'] };
    return mountOf(volume, files, warnings);
  }
  if (!MOUNT_TYPES.includes(type)) {
    throw new InputError(unknownWord('mount type', type, ['bind', ...MOUNT_TYPES]), origin);
  }
  const covered = files.find(({ path }) => path !== destination && isWithin(path, destination));
  if (covered && type !== 'tmpfs') {
    const reason = `${covered.path} is on ${type}, which holds no files of one's own`;
    throw new InputError(reason, covered.origin);
  }
  const implied = [...(type === 'devpts' ? DEVPTS_OPTIONS : []), ...(covered ? ['tmpcopyup'] : [])];
  return { destination, type, source, options: [...implied, ...options] };
}

/** Node cannot make these, and the runtime can. */
function devicesOf(files: readonly FileSpec[]): OciLinux['devices'] {
  return files.flatMap(({ path, mode, uid, gid, rdev = 0 }) => {
    const type = DEVICE_TYPES[mode & S_IFMT];
    return type ? [{ path, type, ...splitDevice(rdev), fileMode: mode & ~S_IFMT, uid, gid }] : [];
  });
}

function resourcesOf({ resources }: ContainerSpec): OciLinux['resources'] {
  const { memoryBytes, cpuShares: shares, cpuQuota: quota, cpuPeriod: period, cpus } = resources;
  return {
    // The runtime adds the standard nodes to this.
    devices: [{ allow: false, access: 'rwm' }],
    memory: { limit: memoryBytes },
    cpu: { shares, quota, period, cpus },
  };
}
