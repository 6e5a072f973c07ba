/** Making sockets, and their names and connections. */
import { O_RDWR, S_IFSOCK } from '../../../abi/constants/fs.js';
import {
  AF_UNIX,
  SHUT_RD,
  SHUT_RDWR,
  SHUT_WR,
  SOCK_CLOEXEC,
  SOCK_NONBLOCK,
  SOCK_TYPE_MASK,
} from '../../../abi/constants/net.js';
import { isErrno } from '../../../abi/errno.js';
import { unusedFd } from '../../fs/fd-table.js';
import { anonymousPath, OpenFile, type Io } from '../../fs/open-file.js';
import { readAddress } from '../../net/address.js';
import { createSocket } from '../../net/create.js';
import { connectPair, identityOf, Socket, type Protocol } from '../../net/socket.js';
import { disconnect } from '../../net/tcp-close.js';
import { waitOn } from '../../net/transfer.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { LOOPBACK_ONLY as caveat, onProtocol, putAddress } from './on-socket.js';

export const socketRows = defineRows('network', {
  socket: {
    args: ['int', 'flags', 'int'],
    capabilities: ['CAP_NET_RAW'],
    caveat: 'Families and protocols that are kernel modules are not modelled.',
    handler: sysSocket,
  },
  socketpair: { args: ['int', 'flags', 'int', 'out'], handler: sysSocketpair },
  bind: {
    args: ['fd', 'in', 'size'],
    capabilities: ['CAP_NET_BIND_SERVICE'],
    caveat,
    handler: onProtocol(({ call }, socket, protocol) => {
      const address = readAddress(call.arg(1), call.int(2));
      return isErrno(address) ? address : (protocol.bind(call.task, socket, address) ?? 0);
    }),
  },
  connect: {
    args: ['fd', 'in', 'size'],
    caveat: `${caveat} File rules count a connection to a socket file as a write.`,
    handler: onProtocol((io, socket, protocol) => {
      const address = readAddress(io.call.arg(1), io.call.int(2));
      return isErrno(address) ? address : protocol.connect(io, socket, address);
    }),
  },
  listen: { args: ['fd', 'int'], caveat, handler: onProtocol(listen) },
  accept: { args: ['fd', 'out', 'out'], caveat, handler: (call) => sysAccept(call, 0) },
  accept4: {
    args: ['fd', 'out', 'out', 'flags'],
    caveat,
    handler: (call) => sysAccept(call, call.int(3)),
  },
  getsockname: {
    args: ['fd', 'out', 'out'],
    caveat,
    handler: onProtocol(
      ({ call }, { local, formerLocal = local }) =>
        putAddress(call, 1, local.port ? local : formerLocal) ?? 0,
    ),
  },
  getpeername: {
    args: ['fd', 'out', 'out'],
    caveat,
    handler: onProtocol(({ call }, { remote, isFinished }) =>
      remote && !isFinished ? (putAddress(call, 1, remote) ?? 0) : 'ENOTCONN',
    ),
  },
  shutdown: { args: ['fd', 'int'], caveat, handler: onProtocol(shutdown) },
});

const FLAGS = SOCK_CLOEXEC | SOCK_NONBLOCK;

function sysSocket(call: Call): Outcome {
  const { task } = call;
  if (call.int(1) & ~(SOCK_TYPE_MASK | FLAGS)) return 'EINVAL';
  const socket = socketFor(call);
  if (!(socket instanceof Socket)) return socket;
  const fd = unusedFd(task);
  return isErrno(fd) ? fd : install(task, fd, socket, call.int(1));
}

function sysSocketpair(call: Call): Outcome {
  const { task } = call;
  const flags = call.int(1);
  if (flags & ~(SOCK_TYPE_MASK | FLAGS)) return 'EINVAL';
  const firstFd = unusedFd(task);
  const secondFd = isErrno(firstFd) ? firstFd : unusedFd(task, firstFd + 1);
  if (isErrno(firstFd) || isErrno(secondFd)) return 'EMFILE';
  if (call.isNull(3)) return 'EFAULT';
  const first = socketFor(call);
  if (!(first instanceof Socket)) return first;
  if (first.kind.family !== AF_UNIX) return 'EOPNOTSUPP';
  const second = new Socket(first.kind, first.net, first.identity);
  connectPair(first, second);
  call.output(3, [install(task, firstFd, first, flags), install(task, secondFd, second, flags)]);
  return 0;
}

function listen({ call }: Io, socket: Socket, protocol: Protocol): Outcome {
  const refusal = protocol.mayListen(call.task, socket);
  if (refusal) return refusal;
  socket.state = 'listening';
  socket.maxBacklog = Math.min(call.uint(1), socket.net.setting('net.core.somaxconn'));
  if (socket.kind.family === AF_UNIX) socket.identity = identityOf(call.task);
  socket.writable.wakeAll();
  return 0;
}

function sysAccept(call: Call, flags: number): Outcome {
  if (!call.task.files.get(call.int(0))) return 'EBADF';
  if (flags & ~FLAGS) return 'EINVAL';
  if (isErrno(unusedFd(call.task))) return 'EMFILE';
  return onProtocol((io, listener) => accept(io, listener, flags))(call);
}

function accept(io: Io, listener: Socket, flags: number): Outcome {
  const { call } = io;
  if (listener.isDatagram) return 'EOPNOTSUPP';
  if (listener.state !== 'listening') return 'EINVAL';
  const socket = listener.backlog.shift();
  if (!socket) {
    if (listener.readShut && !io.file.nonBlocking) return 'EINVAL';
    return waitOn(io, listener.readable, 0, () => accept(io, listener, flags));
  }
  listener.writable.wakeAll();
  const failure = socket.remote && !call.isNull(1) ? putAddress(call, 1, socket.remote) : undefined;
  const fd = failure ?? unusedFd(call.task);
  if (!isErrno(fd)) return install(call.task, fd, socket, flags);
  socket.close();
  return fd;
}

function shutdown({ call }: Io, socket: Socket): Outcome {
  const how = call.int(1);
  if (how < SHUT_RD || how > SHUT_RDWR) return 'EINVAL';
  const [reads, writes] = [how !== SHUT_WR, how !== SHUT_RD];
  const isUnix = socket.kind.family === AF_UNIX;
  socket.wakeAll();
  if (!isUnix && socket.state === 'listening') {
    if (reads) socket.stopListening();
    if (reads) disconnect(socket);
    return 0;
  }
  const finished = socket.isFinished;
  if (socket.state === 'connected' && !finished) socket.connecting = false;
  else if (socket.connecting) socket.disconnecting = true;
  if (writes && !socket.writeShut) socket.noteFin(call.task.kernel.scheduler.now);
  socket.readShut ||= reads;
  socket.writeShut ||= writes;
  const { peer } = socket;
  if (peer && !socket.isDatagram) {
    peer.readShut ||= writes;
    peer.writeShut ||= reads && isUnix;
    peer.wakeAll();
  }
  return isUnix || (socket.state === 'connected' && !finished) ? 0 : 'ENOTCONN';
}

function socketFor(call: Call): ReturnType<typeof createSocket> {
  const type = call.int(1) & SOCK_TYPE_MASK;
  return createSocket(call.task, { family: call.int(0), type, protocol: call.int(2) });
}

function install(task: Task, fd: number, socket: Socket, flags: number): number {
  const path = anonymousPath(task, 'socket', S_IFSOCK | 0o777);
  const file = new OpenFile(path, O_RDWR | (flags & SOCK_NONBLOCK), socket);
  return task.files.install(fd, file, (flags & SOCK_CLOEXEC) !== 0);
}
