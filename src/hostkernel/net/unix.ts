/** Unix sockets: named by a file, or by an abstract name within a network namespace. */
import { Access } from '../../abi/access.js';
import { AT_FDCWD, S_IFSOCK } from '../../abi/constants/fs.js';
import { AF_UNIX, AF_UNSPEC } from '../../abi/constants/net.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { createAt } from '../fs/create.js';
import type { Io } from '../fs/open-file.js';
import { inodePermission, MAY_WRITE } from '../fs/permission.js';
import { lookupPath } from '../fs/walk.js';
import type { Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { SUN_PATH_OFFSET, type GivenAddress } from './address.js';
import {
  identityOf,
  queueConnection,
  type Outgoing,
  type Protocol,
  type Socket,
} from './socket.js';
import { waitOn } from './transfer.js';

export const unixProtocol: Protocol = {
  bind,
  connect: (io, socket, address) =>
    socket.isDatagram
      ? connectDatagram(io.call.task, socket, address)
      : connectStream(io, socket, address),
  mayListen(_task, socket) {
    if (socket.isDatagram) return 'EOPNOTSUPP';
    return socket.local.path && socket.state !== 'connected' ? undefined : 'EINVAL';
  },
  sendDatagram,
};

const SOCKADDR_UN_SIZE = 110;
/** What a datagram needs of the send buffer beyond its own bytes. */
const DATAGRAM_OVERHEAD = 32;

function bind(task: Task, socket: Socket, address: GivenAddress): Errno | undefined {
  if (address.family === AF_UNIX && address.length === SUN_PATH_OFFSET) {
    return autobind(task, socket);
  }
  if (!isValid(address)) return 'EINVAL';
  const { path } = address;
  if (path.startsWith('\0')) return socket.local.path ? 'EINVAL' : bindAbstract(socket, path);
  const made = createAt(task, { dirfd: AT_FDCWD, name: path }, { mode: S_IFSOCK | 0o777 });
  if (isErrno(made)) return made === 'EEXIST' ? 'EADDRINUSE' : made;
  if (socket.local.path) {
    made.dentry.unlink();
    return 'EINVAL';
  }
  socket.inode = made.dentry.inode;
  socket.inode.socket = socket;
  setName(socket, path);
  return undefined;
}

/** A socket may be named after it has connected, and its peer then sees the name. */
function setName(socket: Socket, path: string): void {
  socket.local = { ...socket.local, path };
  if (socket.peer?.peer === socket) socket.peer.remote = socket.local;
}

function autobind(task: Task, socket: Socket): undefined {
  while (!socket.local.path) {
    bindAbstract(socket, `\0${Buffer.from(task.kernel.random.bytes(3)).toString('hex').slice(1)}`);
  }
}

function bindAbstract(socket: Socket, path: string): Errno | undefined {
  if (findAbstract(socket, path)) return 'EADDRINUSE';
  setName(socket, path);
  socket.net.bound.add(socket);
  return undefined;
}

function connectStream(io: Io, socket: Socket, address: GivenAddress): Outcome {
  const listener = findOther(io.call.task, socket, address);
  if (isErrno(listener)) return listener;
  if (listener.state !== 'listening' || listener.readShut) return 'ECONNREFUSED';
  if (listener.backlog.length > listener.maxBacklog) {
    return waitOn(io, listener.writable, 0, () => connectStream(io, socket, address));
  }
  if (socket.state !== 'unconnected') return socket.state === 'connected' ? 'EISCONN' : 'EINVAL';
  socket.identity = identityOf(io.call.task);
  queueConnection(socket, listener, listener.local);
  return 0;
}

function connectDatagram(task: Task, socket: Socket, address: GivenAddress): Outcome {
  if (address.length < SUN_PATH_OFFSET) return 'EINVAL';
  const other = address.family === AF_UNSPEC ? undefined : findOther(task, socket, address);
  if (isErrno(other)) return other;
  if (other && !maySend(socket, other)) return 'EPERM';
  setPeer(socket, other);
  return 0;
}

/** unix_dgram_sendmsg, which SOCK_SEQPACKET uses too. */
function sendDatagram(io: Io, socket: Socket, message: Outgoing): Outcome {
  const { bytes, flags } = message;
  const address = socket.isDatagram ? message.address : undefined;
  if (address ? !isValid(address) : !socket.peer) return address ? 'EINVAL' : 'ENOTCONN';
  if (bytes.length > socket.sendBuffer - DATAGRAM_OVERHEAD) return 'EMSGSIZE';
  const error = socket.takeError() ?? (socket.writeShut ? 'EPIPE' : undefined);
  const other =
    error ?? (address ? findOther(io.call.task, socket, address) : socket.peer) ?? 'ENOTCONN';
  if (isErrno(other)) return other;
  if (other.closed) {
    setPeer(socket, undefined);
    return 'ECONNREFUSED';
  }
  if (!maySend(socket, other)) return 'EPERM';
  if (other.readShut) return 'EPIPE';
  const tooMany =
    other.peer !== socket && other.inbox.length > other.net.setting('net.unix.max_dgram_qlen');
  if (tooMany || other.inboxBytes >= socket.sendBuffer) {
    return waitOn(io, other.writable, flags, () => sendDatagram(io, socket, message));
  }
  other.deliver({ bytes, from: socket.local });
  return bytes.length;
}

/** unix_find_other. To connect to a socket file is to write to it, for file rules too. */
function findOther(task: Task, socket: Socket, address: GivenAddress): Socket | Errno {
  if (!isValid(address)) return 'EINVAL';
  if (address.path.startsWith('\0')) return findAbstract(socket, address.path) ?? 'ECONNREFUSED';
  const path = lookupPath(task, { dirfd: AT_FDCWD, name: address.path });
  if (isErrno(path)) return path;
  const other =
    inodePermission(task, path, MAY_WRITE, Access.WRITE) ??
    path.dentry.inode.socket ??
    'ECONNREFUSED';
  return isErrno(other) || other.kind.type === socket.kind.type ? other : 'EPROTOTYPE';
}

/** Each type of socket has abstract names of its own. */
function findAbstract({ net, kind }: Socket, path: string): Socket | undefined {
  return [...net.bound].find((other) => other.local.path === path && other.kind.type === kind.type);
}

/** A datagram socket that is connected takes nothing from anyone else. */
function maySend(socket: Socket, { peer }: Socket): boolean {
  return !peer || peer === socket;
}

function setPeer(socket: Socket, peer: Socket | undefined): void {
  // unix_dgram_disconnected: what the old peer sent is not left for the new one's reader.
  if (socket.peer && socket.peer !== peer) socket.inbox.length = socket.inboxBytes = 0;
  socket.peer = peer;
  socket.remote = peer?.local;
  socket.state = peer ? 'connected' : 'unconnected';
}

function isValid({ family, length }: GivenAddress): boolean {
  return family === AF_UNIX && length > SUN_PATH_OFFSET && length <= SOCKADDR_UN_SIZE;
}
