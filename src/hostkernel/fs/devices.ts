/** Character devices, and the device cgroup's say in opening them. */
import { S_IFCHR } from '../../abi/constants/fs.js';
import type { Errno } from '../../abi/errno.js';
import { UNMODELLED } from '../syscalls/call.js';
import type { Cgroup } from '../task/cgroup.js';
import type { Task } from '../task/task.js';
import type { Inode } from './inode.js';
import type { FileOps } from './open-file.js';

/** A driver's open. */
export type Device = (task: Task, flags: number) => FileOps | Errno;

/** The device nodes that every container gets, as major and minor. */
export const STANDARD_DEVICES = {
  null: [1, 3],
  zero: [1, 5],
  full: [1, 7],
  random: [1, 8],
  urandom: [1, 9],
  kmsg: [1, 11],
  tty: [5, 0],
} as const;

/** The master side of a new pseudo-terminal, of which only the opening is modelled. */
export const PTMX = [5, 2] as const;

/** The drivers of character devices, by device number. */
export function stockDevices(): Map<number, Device> {
  const { null: nul, zero, full, random, urandom, tty } = STANDARD_DEVICES;
  const zeros = source((_, count) => new Uint8Array(count));
  const noise = source((task, count) => task.kernel.random.bytes(count));
  const drivers: [readonly [number, number], Device][] = [
    [nul, () => nullOps],
    [zero, () => zeros],
    [full, () => ({ ...zeros, write: () => 'ENOSPC' })],
    [random, () => noise],
    [urandom, () => noise],
    // No task has a controlling terminal.
    [tty, () => 'ENXIO'],
    [PTMX, () => ({ read: () => UNMODELLED, write: () => UNMODELLED, poll: () => undefined })],
  ];
  return new Map(drivers.map(([numbers, driver]) => [makedev(...numbers), driver]));
}

export function openDevice(task: Task, inode: Inode, flags: number): FileOps | Errno {
  const driver = inode.type === S_IFCHR ? task.kernel.devices.get(inode.rdev) : undefined;
  return driver ? driver(task, flags) : 'ENXIO';
}

/** devcgroup_inode_permission */
export function mayOpenDevice(task: Task, inode: Inode): Errno | undefined {
  if (inode.rdev === 0) return undefined;
  const type = inode.type === S_IFCHR ? 'c' : 'b';
  const { major, minor } = splitDevice(inode.rdev);
  for (let group: Cgroup | undefined = task.cgroup; group; group = group.parent) {
    const allowed = group.devices?.some(
      (rule) =>
        (rule.type ?? type) === type &&
        (rule.major ?? major) === major &&
        (rule.minor ?? minor) === minor,
    );
    if (allowed === false) return 'EPERM';
  }
  return undefined;
}

/** A device number as mknod takes it and stat gives it. */
export function makedev(major: number, minor: number): number {
  return ((minor & 0xff) | (major << 8) | ((minor & ~0xff) << 12)) >>> 0;
}

export function splitDevice(rdev: number): { major: number; minor: number } {
  return { major: (rdev >>> 8) & 0xfff, minor: (rdev & 0xff) | ((rdev >>> 12) & 0xfff00) };
}

/** A device that reads from `produce` and swallows what is written. */
function source(produce: (task: Task, count: number) => Uint8Array): FileOps {
  return {
    read: ({ call }, count) => (call.data = produce(call.task, count)).length,
    write: (_, bytes) => bytes.length,
    seek: () => 0n,
  };
}

const nullOps = source(() => new Uint8Array(0));
