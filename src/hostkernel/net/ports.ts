/** Which addresses are a network namespace's own, and which socket holds which port. */
import { AF_INET6 } from '../../abi/constants/net.js';
import {
  IPV6_V6ONLY,
  SO_REUSEADDR,
  SO_REUSEPORT,
  SOL_IPV6,
  SOL_SOCKET,
} from '../../abi/constants/sockopt.js';
import type { Errno } from '../../abi/errno.js';
import type { Task } from '../task/task.js';
import { ANY_V4, ANY_V6, isV4, type Address } from './address.js';
import type { Socket } from './socket.js';

export function isWildcard(host: string): boolean {
  return host === ANY_V4 || host === ANY_V6;
}

export function isLoopback(host: string): boolean {
  return host.startsWith('127.') || host === '::1';
}

export function isV6Only(socket: Socket): boolean {
  return socket.kind.family === AF_INET6 && socket.option(SOL_IPV6, IPV6_V6ONLY) !== 0;
}

/** get_port. Port 0 asks for any free one. */
export function takePort(
  task: Task,
  socket: Socket,
  host: string,
  wanted: number,
): Errno | undefined {
  const { bound } = socket.net;
  for (const other of bound) {
    if (other.closed && (other.lingersUntil ?? Infinity) <= task.kernel.scheduler.now) {
      bound.delete(other);
    }
  }
  const port = wanted || freePort(task, socket);
  if (!port || isPortTaken(socket, host, port)) return 'EADDRINUSE';
  socket.local = { ...socket.local, host, port };
  bound.add(socket);
  return undefined;
}

/** SO_REUSEADDR shares a port until one of its holders listens. */
export function isPortTaken(socket: Socket, host: string, port: number): boolean {
  return holders(socket, port).some((other) => {
    if (other === socket) return false;
    if (!covers(other, other.local.host, host) && !covers(socket, host, other.local.host)) {
      return false;
    }
    const both = (name: number): boolean =>
      [socket, other].every((each) => each.option(SOL_SOCKET, name));
    if (both(SO_REUSEADDR) && other.state !== 'listening') return false;
    return !(both(SO_REUSEPORT) && other.identity.cred.fsuid === socket.identity.cred.fsuid);
  });
}

/** The sockets that a packet for `to` could reach, the best match first. */
export function receiversAt(sender: Socket, to: Address): Socket[] {
  return holders(sender, to.port)
    .filter((other) => covers(other, other.local.host, to.host))
    .reverse()
    .sort((a, b) => Number(isWildcard(a.local.host)) - Number(isWildcard(b.local.host)));
}

function holders({ net, kind }: Socket, port: number): Socket[] {
  return [...net.bound].filter(
    (other) => other.local.port === port && other.kind.type === kind.type,
  );
}

/** Whether a socket bound to `bound` takes what is sent to `host`. */
function covers(socket: Socket, bound: string, host: string): boolean {
  if (bound === ANY_V6) return !isV4(host) || !isV6Only(socket);
  return bound === host || (bound === ANY_V4 && isV4(host));
}

export function freePort(task: Task, socket: Socket): number | undefined {
  const limit = (index: number): number =>
    socket.net.setting('net.ipv4.ip_local_port_range', index);
  const count = limit(1) - limit(0) + 1;
  const taken = new Set([...socket.net.bound].map(({ local }) => local.port));
  const start = Buffer.from(task.kernel.random.bytes(2)).readUInt16LE();
  for (let tried = 0; tried < count; tried++) {
    const port = limit(0) + ((start + tried) % count);
    if (!taken.has(port)) return port;
  }
  return undefined;
}
