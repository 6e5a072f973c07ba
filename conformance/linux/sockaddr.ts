/** struct sockaddr, for Unix, IPv4 and IPv6. */
import { SocketAddress } from 'node:net';
import { decodeBytes, encodeBytes } from '../../src/abi/bytes.js';
import { AF_INET, AF_INET6, AF_UNIX } from '../../src/abi/constants/net.js';
import type { Output } from '../../src/hostkernel/syscalls/call.js';
import { quoteBytes } from '../../src/trace/strace/quoting.js';
import { integer, memberOf, only, struct, text, type Shape } from './shape.js';

const FIRST_EPHEMERAL_PORT = 32768;

const port: Shape = {
  size: 2,
  write: (memory, address, value) =>
    void memory.at(address, 2).writeUInt16BE(Number(only('int', value).value)),
};

/** From `inet_addr("127.0.0.1")` or `inet_pton(AF_INET6, "::1", &sin6_addr)`. */
const host: Shape = {
  size: 16,
  write(memory, address, value) {
    const name = only('macro', value).args.find((arg) => arg.kind === 'string');
    memory.at(address, 16).set(hostBytes(decodeBytes(name?.bytes ?? new Uint8Array())));
  },
};

export const sockaddr: Shape = {
  ...struct(128, {
    sa_family: [0, integer(2)],
    sun_path: [2, text()],
    sin_port: [2, port],
    sin_addr: [4, host],
    sin6_port: [2, port],
    sin6_addr: [8, host],
  }),

  read(memory, address): Output {
    const bytes = memory.at(address, 128);
    const [sa_family, number] = [bytes.readUInt16LE(), bytes.readUInt16BE(2)];
    if (sa_family === AF_INET) {
      return { sa_family, sin_port: number, sin_addr: bytes.subarray(4, 8).join('.') };
    }
    if (sa_family !== AF_INET6) return { sa_family, sun_path: decodeBytes(bytes.subarray(2)) };
    const groups = bytes.toString('hex', 8, 24).replace(/.{4}(?!$)/g, '$&:');
    const sin6_addr = new SocketAddress({ address: groups, family: 'ipv6' }).address;
    return { sa_family, sin6_port: number, sin6_addr };
  },

  show(output) {
    const field = (name: string): unknown => memberOf(output, name);
    if (field('sin_port') === undefined && field('sin6_port') === undefined) {
      const name = String(field('sun_path') ?? '').replace(/\0+$/, '');
      if (/^\0[\da-f]{5}$/.test(name)) return '{autobound}';
      return field('sa_family') === AF_UNIX && name ? `{${quoteBytes(encodeBytes(name))}}` : '{}';
    }
    const number = Number(field('sin_port') ?? field('sin6_port'));
    const shown = number >= FIRST_EPHEMERAL_PORT ? 'ephemeral' : number;
    return `{${String(field('sin_addr') ?? field('sin6_addr'))} port ${shown}}`;
  },
};

function hostBytes(name: string): Uint8Array {
  if (!name.includes(':')) return Uint8Array.from(name.split('.').map(Number));
  const halves = new URL(`http://[${name}]`).hostname.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map((half) =>
    half
      .split(':')
      .map((group) => group.padStart(4, '0'))
      .join(''),
  );
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}
