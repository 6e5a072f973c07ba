/** The mounts that a runtime makes for a container, and the paths that it masks. */
import { AT_FDCWD, S_IFLNK, S_IFREG } from '../../abi/constants/fs.js';
import { MS_RDONLY } from '../../abi/constants/mount.js';
import { isErrno } from '../../abi/errno.js';
import {
  addStandardDevices,
  modelledType,
  MODELLED_TYPES,
  newFilesystem,
} from '../../hostkernel/fs/filesystems.js';
import { attachMount, bindMount, cloneMount } from '../../hostkernel/fs/mount-tree.js';
import { Mount, type Path } from '../../hostkernel/fs/mount.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { addNode, makeDirectories } from './files.js';
import { FLAG_WORDS, isFlagOption, mountFlags } from './mount-options.js';
import { orRefuse } from './process.js';
import type { ContainerSpec, MountSpec } from './spec.js';

const INERT = ['nosuid', 'noexec', 'nodev'];

export const DOCKER_MOUNTS: readonly MountSpec[] = [
  { destination: '/proc', type: 'proc', options: INERT },
  { destination: '/dev', type: 'tmpfs', options: ['nosuid', 'mode=755'] },
  { destination: '/dev/pts', type: 'devpts', options: ['nosuid', 'noexec'] },
  { destination: '/dev/shm', type: 'tmpfs', source: 'shm', options: INERT },
  { destination: '/dev/mqueue', type: 'mqueue', options: INERT },
  { destination: '/sys', type: 'sysfs', options: [...INERT, 'ro'] },
  { destination: '/sys/fs/cgroup', type: 'cgroup', options: [...INERT, 'ro'] },
];

/** What a real /dev/pts needs, and the emulated one does not. */
export const DEVPTS_OPTIONS: readonly string[] = ['newinstance', 'ptmxmode=0666', 'mode=0620'];

export const HOST_MOUNTS: readonly MountSpec[] = DOCKER_MOUNTS.map((mount) => ({
  ...mount,
  options: mount.options.filter((option) => option !== 'ro'),
}));

export const DOCKER_MASKED_PATHS: readonly string[] = [
  ...'acpi asound interrupts kcore keys latency_stats sched_debug scsi timer_list timer_stats'
    .split(' ')
    .map((name) => `/proc/${name}`),
  '/sys/devices/virtual/powercap',
  '/sys/firmware',
];

export const DOCKER_READONLY_PATHS: readonly string[] = [
  'bus',
  'fs',
  'irq',
  'sys',
  'sysrq-trigger',
].map((name) => `/proc/${name}`);

/** `task` must be able to go anywhere. /dev gets the standard nodes, unless it is the host's. */
export function mountAll(task: Task, mounts: readonly MountSpec[]): void {
  if (!mounts.some(({ destination }) => destination === '/dev')) fillDev(task);
  for (const spec of mounts) {
    const mount = isBind(spec) ? volume(task, spec) : newMount(task, spec);
    attachMount(mount, mountpoint(task, spec, mount.root.inode.isDirectory));
    if (spec.destination === '/dev' && spec.type === 'tmpfs') fillDev(task);
  }
}

/** A path that does not exist is passed over, as runc does. */
export function maskPaths(
  task: Task,
  spec: Pick<ContainerSpec, 'maskedPaths' | 'readonlyPaths'>,
): void {
  const existing = (names: readonly string[]): Path[] =>
    names.flatMap((name) => find(task, name) ?? []);
  for (const path of existing(spec.readonlyPaths)) bindMount(path, path, true).flags |= MS_RDONLY;
  const devNull = find(task, '/dev/null') ?? find(task.kernel.init, '/dev/null');
  for (const path of existing(spec.maskedPaths)) {
    if (path.dentry.inode.isDirectory) {
      const cover = newMount(task, { destination: '', type: 'tmpfs', options: ['ro'] });
      attachMount(cover, path);
    } else if (devNull) {
      bindMount(devNull, path, false);
    }
  }
}

export function isBind({ type, options }: MountSpec): boolean {
  return type === 'bind' || options.includes('bind') || options.includes('rbind');
}

function newMount(task: Task, spec: MountSpec): Mount {
  // To runc, `cgroup` means whichever version the host has.
  const type = modelledType(spec.type === 'cgroup' ? 'cgroup2' : spec.type);
  if (!type) {
    throw new InputError(
      unknownWord('mount type', spec.type, ['bind', ...MODELLED_TYPES]),
      spec.origin,
    );
  }
  const implied = type === 'devpts' ? DEVPTS_OPTIONS.join(',') : '';
  const data = type === 'tmpfs' ? tmpfsData(task, spec) : implied;
  const sb = orRefuse(
    newFilesystem(task, type, data),
    `cannot mount ${spec.destination}`,
    spec.origin,
  );
  const flags = mountFlags(spec.options);
  // Only a filesystem of the container's own is read-only in itself. Its network has its own sysfs.
  sb.readOnly = (!sb.isPseudo || type === 'sysfs') && (flags & MS_RDONLY) !== 0;
  return new Mount(sb.root, flags, spec.source ?? spec.type);
}

/** As with runc, a tmpfs takes the mode of the directory that it covers. */
function tmpfsData(task: Task, { destination, options, origin }: MountSpec): string {
  const data = options.filter((option) => option !== '' && !isFlagOption(option));
  const unknown = data.find((option) => !/=|^inode(32|64)$/.test(option));
  if (unknown) throw new InputError(unknownWord('mount option', unknown, FLAG_WORDS), origin);
  const covered = find(task, destination)?.dentry.inode;
  const mode = covered ? [`mode=${(covered.mode & 0o7777).toString(8)}`] : [];
  return [...mode, ...data].join(',');
}

/**
 * A source that the emulated host lacks is made as a directory, as `docker run -v` does, or as an
 * empty file if it is to cover one.
 */
function volume(task: Task, spec: MountSpec): Mount {
  const { init } = task.kernel;
  const source = spec.source ?? spec.destination;
  const from =
    find(init, source) ??
    (find(task, spec.destination)?.dentry.inode.isDirectory === false
      ? addNode(init, source, S_IFREG | 0o644, spec.origin)
      : makeDirectories(init, source, spec.origin));
  const mount = cloneMount(from, !spec.options.includes('bind'));
  for (const each of mount.tree()) each.flags |= mountFlags(spec.options, each !== mount);
  return mount;
}

function mountpoint(task: Task, { destination, origin }: MountSpec, isDirectory: boolean): Path {
  if (isDirectory) return makeDirectories(task, destination, origin);
  const path = find(task, destination) ?? addNode(task, destination, S_IFREG | 0o644, origin);
  if (path.dentry.inode.isDirectory) {
    throw new InputError(`a file cannot be mounted on the directory ${destination}`, origin);
  }
  return path;
}

function fillDev(task: Task): void {
  const { dentry } = makeDirectories(task, '/dev');
  addStandardDevices(dentry);
  for (const [name, target] of Object.entries(DEV_LINKS)) {
    if (dentry.lookup(name)) continue;
    addNode(task, `/dev/${name}`, S_IFLNK | 0o777).dentry.inode.target = target;
  }
}

const DEV_LINKS = {
  ptmx: 'pts/ptmx',
  fd: '/proc/self/fd',
  stdin: '/proc/self/fd/0',
  stdout: '/proc/self/fd/1',
  stderr: '/proc/self/fd/2',
  core: '/proc/kcore',
};

function find(task: Task, name: string): Path | undefined {
  const path = lookupPath(task, { dirfd: AT_FDCWD, name });
  return isErrno(path) ? undefined : path;
}
