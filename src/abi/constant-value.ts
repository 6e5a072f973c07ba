/** Looks up any of Linux's constants by name, for the readers of traces, scripts and policies. */
import type { Arch } from './arch.js';
import { CAPABILITIES } from './capabilities.js';
import { CONSTANT_TABLE } from './constant-table.js';
import { signalNumber } from './signals.js';

const ARM_OPEN_FLAGS: ReadonlyMap<string, bigint> = new Map([
  ['O_DIRECTORY', 0o40000n],
  ['O_NOFOLLOW', 0o100000n],
  ['O_DIRECT', 0o200000n],
  ['O_LARGEFILE', 0o400000n],
  ['O_TMPFILE', 0o20040000n],
]);

const MAX_REMEMBERED = 8192;

const remembered = new Map<string, bigint | undefined>();

export function constantValue(name: string, arch: Arch = 'x86_64'): bigint | undefined {
  const own = arch === 'arm' || arch === 'aarch64' ? ARM_OPEN_FLAGS.get(name) : undefined;
  if (own !== undefined) return own;
  if (!remembered.has(name)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(name, search(name));
  }
  return remembered.get(name);
}

/** The names that `constantValue` knows, for suggesting one. */
export function constantNames(): string[] {
  return [...(CONSTANT_TABLE.match(/\w+(?==)/g) ?? []), ...CAPABILITIES];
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

function search(name: string): bigint | undefined {
  const at = /^\w+$/.test(name) ? CONSTANT_TABLE.indexOf(` ${name}=`) : -1;
  if (at >= 0) {
    return BigInt(CONSTANT_TABLE.slice(at + name.length + 2, CONSTANT_TABLE.indexOf(' ', at + 1)));
  }
  const signal = name.startsWith('SIGRT_') ? signalNumber(name) : undefined;
  const number = signal ?? (CAPABILITIES as readonly string[]).indexOf(name);
  return number < 0 ? undefined : BigInt(number);
}
