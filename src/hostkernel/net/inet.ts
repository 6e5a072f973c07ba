/** TCP and UDP over IPv4 and IPv6, in a namespace whose only interface is loopback. */
import { AF_INET, AF_INET6, AF_UNSPEC } from '../../abi/constants/net.js';
import { IP_FREEBIND, IP_TRANSPARENT, SOL_IP } from '../../abi/constants/sockopt.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { nsCapable } from '../cred/capable.js';
import type { Io } from '../fs/open-file.js';
import { UNMODELLED, type Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { ANY_V4, emptyAddress, isV4, type Address, type GivenAddress } from './address.js';
import {
  freePort,
  isLoopback,
  isPortTaken,
  isV6Only,
  isWildcard,
  receiversAt,
  takePort,
} from './ports.js';
import {
  connectPair,
  DEFAULT_BUFFER,
  queueConnection,
  type Outgoing,
  type Protocol,
  type Socket,
} from './socket.js';
import { disconnect, reapConnections } from './tcp-close.js';

export const inetProtocol: Protocol = {
  bind(task, socket, address) {
    reapConnections(socket.net);
    const refusal = (socket.kind.family === AF_INET ? bind4 : bind6)(task, socket, address);
    if (refusal) return refusal;
    socket.hostLocked = !isWildcard(address.host);
    socket.portLocked = address.port !== 0;
    return undefined;
  },
  connect: (io, socket, address) =>
    (socket.isDatagram ? connectUdp : connectTcp)(io, socket, address),
  mayListen,
  sendDatagram,
};

const SOCKADDR_IN_SIZE = 16;
/** sockaddr_in6 without its scope id. */
const SIN6_LEN_RFC2133 = 24;
const MAX_UDP_PAYLOAD = { v4: 65507, v6: 65527 };

/** __inet_bind */
function bind4(task: Task, socket: Socket, address: GivenAddress): Errno | undefined {
  const { family, host, port } = address;
  if (address.length < SOCKADDR_IN_SIZE) return 'EINVAL';
  if (family !== AF_INET && (family !== AF_UNSPEC || host !== ANY_V4)) return 'EAFNOSUPPORT';
  return (
    mayBindHost(socket, host) ??
    mayBindPort(task, socket, port) ??
    (socket.local.port ? 'EINVAL' : takePort(task, socket, host, port))
  );
}

/** __inet6_bind, which asks about the port before the address. */
function bind6(task: Task, socket: Socket, address: GivenAddress): Errno | undefined {
  const { family, host, port } = address;
  if (address.length < SIN6_LEN_RFC2133) return 'EINVAL';
  if (family !== AF_INET6) return 'EAFNOSUPPORT';
  if (!isV4(host) && isMulticast(host) && !socket.isDatagram) return 'EINVAL';
  return (
    mayBindPort(task, socket, port) ??
    (socket.local.port || (isV4(host) && isV6Only(socket)) ? 'EINVAL' : undefined) ??
    mayBindHost(socket, host) ??
    takePort(task, socket, host, port)
  );
}

function mayBindHost(socket: Socket, host: string): Errno | undefined {
  const { net } = socket;
  const anywhere =
    net.setting(isV4(host) ? 'net.ipv4.ip_nonlocal_bind' : 'net.ipv6.ip_nonlocal_bind') ||
    socket.option(SOL_IP, IP_FREEBIND) ||
    socket.option(SOL_IP, IP_TRANSPARENT);
  // Until an interface is up there is no IPv4 routing table, and no address is known to be foreign.
  const own = net.loopbackUp ? isLoopback(host) : isV4(host);
  return anywhere || own || isWildcard(host) || isMulticast(host) ? undefined : 'EADDRNOTAVAIL';
}

function mayBindPort(task: Task, { net }: Socket, port: number): Errno | undefined {
  if (port === 0 || port >= net.setting('net.ipv4.ip_unprivileged_port_start')) return undefined;
  return nsCapable(task, net.userNamespace, 'CAP_NET_BIND_SERVICE') ? undefined : 'EACCES';
}

/** inet_listen and inet_csk_listen_start */
function mayListen(task: Task, socket: Socket): Errno | undefined {
  if (socket.isDatagram) return 'EOPNOTSUPP';
  if (socket.state === 'connected' || socket.connecting) return 'EINVAL';
  if (socket.state === 'listening') return undefined;
  reapConnections(socket.net);
  const { host, port } = socket.local;
  if (port && isPortTaken(socket, host, port)) return 'EADDRINUSE';
  if (socket.role === 'client') {
    socket.formerLocal = undefined;
    return 'EINVAL';
  }
  socket.role = 'listener';
  return autobind(task, socket);
}

/** __inet_stream_connect. The handshake takes no time, though a non-blocking caller is not told. */
function connectTcp(io: Io, socket: Socket, address: GivenAddress): Outcome {
  if (address.length < 2) return 'EINVAL';
  if (address.family === AF_UNSPEC) return socket.state === 'unconnected' ? 0 : UNMODELLED;
  if (socket.disconnecting) return 'EINVAL';
  if (socket.connecting) {
    socket.connecting = false;
    return socket.state === 'connected' && !socket.isFinished
      ? 0
      : failConnect(socket, socket.takeError() ?? 'ECONNABORTED');
  }
  if (socket.state !== 'unconnected') return 'EISCONN';
  const to = route(socket, address);
  if (isErrno(to)) return to;
  if (socket.role === 'listener') return 'EINVAL';
  socket.role = 'client';
  const outcome = handshake(io.call.task, socket, to);
  if (outcome !== 0 && outcome !== 'ECONNREFUSED') return outcome;
  if (!io.file.nonBlocking) return outcome && failConnect(socket, outcome);
  socket.connecting = true;
  socket.error = outcome || undefined;
  return 'EINPROGRESS';
}

function handshake(task: Task, socket: Socket, to: Address): 0 | Errno | typeof UNMODELLED {
  const from = sourceFor(socket, to);
  if (from.port !== 0 && from.port === to.port && from.host === to.host) {
    // A simultaneous open: the socket answers its own SYN.
    socket.local = from;
    connectPair(socket, socket);
    return 0;
  }
  const listener = receiversAt(socket, to).find(({ state }) => state === 'listening');
  if (!listener) {
    socket.readShut = socket.writeShut = true;
    if (!from.port) socket.formerLocal = { ...from, port: freePort(task, socket) ?? 0 };
    return 'ECONNREFUSED';
  }
  // A full backlog drops the SYN, and what follows depends on retransmission timers.
  if (listener.backlog.length > listener.maxBacklog) return UNMODELLED;
  if (autobind(task, socket)) return 'EADDRNOTAVAIL';
  socket.local = sourceFor(socket, to);
  const server = queueConnection(socket, listener, { ...to, family: listener.kind.family });
  server.net.bound.add(server);
  server.remote = { ...socket.local, family: server.kind.family };
  socket.remote = to;
  return 0;
}

/** Once a failed connect has been reported, the socket may try again. */
function failConnect(socket: Socket, failure: Errno): Errno {
  reapConnections(socket.net);
  disconnect(socket);
  return failure;
}

function connectUdp({ call }: Io, socket: Socket, address: GivenAddress): Outcome {
  if (address.length < 2) return 'EINVAL';
  if (address.family !== AF_UNSPEC && autobind(call.task, socket)) return 'EAGAIN';
  const to = address.family === AF_UNSPEC ? undefined : route(socket, address);
  if (isErrno(to)) return to;
  if (to) socket.local = sourceFor(socket, to);
  socket.remote = to;
  socket.state = to ? 'connected' : 'unconnected';
  return 0;
}

/** udp_sendmsg. Only a connected socket hears that nobody was there. */
function sendDatagram({ call }: Io, socket: Socket, { bytes, address }: Outgoing): Outcome {
  if (autobind(call.task, socket)) return 'EAGAIN';
  if (bytes.length > 0xffff) return 'EMSGSIZE';
  const to = address ? route(socket, address, true) : (socket.remote ?? 'EDESTADDRREQ');
  if (isErrno(to)) return to;
  if (bytes.length > MAX_UDP_PAYLOAD[isV4(to.host) ? 'v4' : 'v6']) return 'EMSGSIZE';
  const error = socket.takeError() ?? (socket.writeShut ? 'EPIPE' : undefined);
  if (error) return error;
  const from = sourceFor(socket, to);
  const receiver = receiversAt(socket, to).find(
    ({ remote }) => !remote || (remote.host === from.host && remote.port === from.port),
  );
  if (receiver && receiver.inboxBytes < DEFAULT_BUFFER) {
    receiver.deliver({ bytes, from: { ...from, family: receiver.kind.family } });
  }
  if (!receiver && socket.remote?.port === to.port) socket.error = 'ECONNREFUSED';
  return bytes.length;
}

/** Checks a destination and finds the way there. Sending to the wildcard is sending to oneself. */
function route(socket: Socket, address: GivenAddress, needsPort = false): Address | Errno {
  const { family, port } = address;
  // A UDP socket of IPv6 also takes IPv4's own addresses.
  const expected =
    socket.isDatagram && family === AF_INET && !isV6Only(socket) ? AF_INET : socket.kind.family;
  if (address.length < (expected === AF_INET ? SOCKADDR_IN_SIZE : SIN6_LEN_RFC2133)) {
    return 'EINVAL';
  }
  if (family !== expected) return 'EAFNOSUPPORT';
  if (needsPort && port === 0) return 'EINVAL';
  const host = isWildcard(address.host) ? loopbackFor(address.host) : address.host;
  if (!isLoopback(host) || (isV4(host) && isV6Only(socket))) return 'ENETUNREACH';
  if (!socket.net.loopbackUp) return isV4(host) ? 'ENETUNREACH' : 'EADDRNOTAVAIL';
  return { ...emptyAddress(socket.kind.family), host, port };
}

function autobind(task: Task, socket: Socket): Errno | undefined {
  return socket.local.port ? undefined : takePort(task, socket, socket.local.host, 0);
}

function sourceFor({ local }: Socket, to: Address): Address {
  return isWildcard(local.host) ? { ...local, host: loopbackFor(to.host) } : local;
}

function loopbackFor(host: string): string {
  return isV4(host) ? '127.0.0.1' : '::1';
}

function isMulticast(host: string): boolean {
  return /^(22[4-9]\.|23\d\.|255\.255\.255\.255$|ff[\da-f]{2}:)/.test(host);
}
