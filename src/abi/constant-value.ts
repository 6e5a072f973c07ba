/** Looks up any of Linux's constants by name, for the readers of traces, scripts and policies. */
import type { Arch } from './arch.js';
import { CAPABILITIES } from './capabilities.js';
import * as admin from './constants/admin.js';
import * as fs from './constants/fs.js';
import * as futex from './constants/futex.js';
import * as ioctl from './constants/ioctl.js';
import * as ipc from './constants/ipc.js';
import * as mm from './constants/mm.js';
import * as mount from './constants/mount.js';
import * as net from './constants/net.js';
import * as poll from './constants/poll.js';
import * as task from './constants/process.js';
import * as sched from './constants/sched.js';
import * as signal from './constants/signal.js';
import * as sockopt from './constants/sockopt.js';
import * as time from './constants/time.js';
import { signalNumber } from './signals.js';

const FAMILIES: readonly Readonly<Record<string, number | bigint>>[] = [
  admin,
  fs,
  futex,
  ioctl,
  ipc,
  mm,
  mount,
  net,
  poll,
  task,
  sched,
  signal,
  sockopt,
  time,
];

const ARM_OPEN_FLAGS: ReadonlyMap<string, bigint> = new Map([
  ['O_DIRECTORY', 0o40000n],
  ['O_NOFOLLOW', 0o100000n],
  ['O_DIRECT', 0o200000n],
  ['O_LARGEFILE', 0o400000n],
  ['O_TMPFILE', 0o20040000n],
]);

export function constantValue(name: string, arch: Arch = 'x86_64'): bigint | undefined {
  const own = arch === 'arm' || arch === 'aarch64' ? ARM_OPEN_FLAGS.get(name) : undefined;
  if (own !== undefined) return own;
  const value = FAMILIES.find((family) => Object.hasOwn(family, name))?.[name] ?? derived(name);
  return typeof value === 'number' || typeof value === 'bigint' ? BigInt(value) : undefined;
}

/** Every name that `constantValue` knows, for suggesting one. */
export function constantNames(): string[] {
  return [...FAMILIES.flatMap((family) => Object.keys(family)), ...CAPABILITIES];
}

/** Turns the number that an ARM program passed as open flags into x86's for the same flags. */
export function nativeOpenFlags(flags: bigint, arch: Arch): bigint {
  if (arch !== 'arm' && arch !== 'aarch64') return flags;
  let native = flags & ~0o740000n;
  for (const [name, bits] of ARM_OPEN_FLAGS) {
    if ((flags & bits) === bits) native |= constantValue(name) ?? 0n;
  }
  return native;
}

function derived(name: string): number | undefined {
  if (name.startsWith('SIGRT_')) return signalNumber(name);
  const capability = (CAPABILITIES as readonly string[]).indexOf(name);
  return capability < 0 ? undefined : capability;
}
