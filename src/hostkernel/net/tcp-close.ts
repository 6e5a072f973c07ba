/** What becomes of a TCP socket that is still open when its connection ends. */
import { emptyAddress } from './address.js';
import type { NetNamespace } from './net-namespace.js';
import { Socket } from './socket.js';

/** tcp_done and tcp_time_wait, put off until a call asks who holds a port. */
export function reapConnections({ bound }: NetNamespace): void {
  for (const socket of [...bound]) {
    if (socket.closed || socket.isDatagram || !socket.isFinished) continue;
    if (socket.lingersUntil !== undefined) bound.add(remnantOf(socket));
    socket.lingersUntil = undefined;
    putPort(socket);
  }
}

/** tcp_disconnect, of a socket with no live connection: it may connect or listen anew. */
export function disconnect(socket: Socket): void {
  if (socket.peer) socket.peer.peer = remnantOf(socket);
  socket.state = 'unconnected';
  socket.peer = socket.remote = undefined;
  socket.readShut = socket.writeShut = false;
  socket.inbox.length = socket.inboxBytes = 0;
  putPort(socket);
  const { host } = socket.hostLocked ? socket.local : emptyAddress(socket.kind.family);
  socket.local = { ...socket.local, host };
  socket.formerLocal &&= { ...socket.formerLocal, host };
}

/** inet_put_port: only a port that bind asked for by number is kept. */
function putPort(socket: Socket): void {
  if (socket.portLocked || !socket.local.port) return;
  socket.net.bound.delete(socket);
  socket.formerLocal = socket.local;
  socket.local = { ...socket.local, port: 0 };
}

/** Stands for the ended connection, as if its socket had been closed. */
function remnantOf({ kind, net, identity, local, options, lingersUntil }: Socket): Socket {
  const ended = { closed: true, writeShut: true, local, options: new Map(options), lingersUntil };
  return Object.assign(new Socket(kind, net, identity), ended);
}
