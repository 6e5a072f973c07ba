/** Socket addresses, read from a call's arguments and written back as strace shows them. */
import { decodeBytes } from '../../abi/bytes.js';
import { AF_INET6, AF_UNIX } from '../../abi/constants/net.js';
import type { Errno } from '../../abi/errno.js';
import type { Value } from '../../trace/record.js';
import { fieldOf, numberOf, type Output } from '../syscalls/call.js';

/** A sockaddr of any family. The fields of the other families are empty. */
export interface Address {
  readonly family: number;
  /** A Unix socket's name. An abstract one begins with a NUL. */
  readonly path: string;
  /** Dotted IPv4, also where it is mapped into IPv6, or IPv6 in its shortest form. */
  readonly host: string;
  readonly port: number;
}

export interface GivenAddress extends Address {
  /** How many bytes the caller says that it has. */
  readonly length: number;
}

export const ANY_V4 = '0.0.0.0';
export const ANY_V6 = '::';
export const SUN_PATH_OFFSET = 2;
const SOCKADDR_STORAGE_SIZE = 128;

export function emptyAddress(family: number): Address {
  return { family, path: '', host: family === AF_INET6 ? ANY_V6 : ANY_V4, port: 0 };
}

/** move_addr_to_kernel */
export function readAddress(value: Value | undefined, length: number): GivenAddress | Errno {
  if (length < 0 || length > SOCKADDR_STORAGE_SIZE) return 'EINVAL';
  if (length > 0 && (!value || (value.kind === 'int' && value.value === 0n))) return 'EFAULT';
  const field = (...names: string[]): Value | undefined =>
    names.map((name) => fieldOf(value, name)).find(Boolean);
  const family = numberOf(field('sa_family', 'sin_family', 'sin6_family', 'sun_family'));
  return {
    family,
    length,
    path: unixName(field('sun_path'), Math.max(length - SUN_PATH_OFFSET, 0)),
    host: hostOf(field('sin_addr', 'sin6_addr')) ?? emptyAddress(family).host,
    port: numberOf(field('sin_port', 'sin6_port')) & 0xffff,
  };
}

export function showAddress({ family, path, host, port }: Address): Output {
  if (family === AF_UNIX) {
    return path ? { sa_family: family, sun_path: path } : { sa_family: family };
  }
  if (family !== AF_INET6) return { sa_family: family, sin_port: port, sin_addr: host };
  return { sa_family: family, sin6_port: port, sin6_addr: isV4(host) ? `::ffff:${host}` : host };
}

export function isV4(host: string): boolean {
  return !host.includes(':');
}

/** A path ends at its first NUL. An abstract name is every byte that the length covers. */
function unixName(value: Value | undefined, length: number): string {
  const bytes = new Uint8Array(length);
  if (value?.kind === 'string') bytes.set(value.bytes.subarray(0, length));
  const name = decodeBytes(bytes);
  return name.startsWith('\0') ? name : name.replace(/\0[^]*/, '');
}

/** From `inet_addr("…")`, `inet_pton(…)` or a number such as INADDR_LOOPBACK. */
function hostOf(value: Value | undefined): string | undefined {
  if (value?.kind === 'int') {
    return [24n, 16n, 8n, 0n].map((shift) => (value.value >> shift) & 0xffn).join('.');
  }
  const text =
    value?.kind === 'macro' ? value.args.find((arg) => arg.kind === 'string') : undefined;
  if (!text) return undefined;
  const host = decodeBytes(text.bytes).replace(/^::ffff:(?=.*\.)/i, '');
  const url = `http://[${host}]`;
  return URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : host;
}
