/** Moving bytes between sockets. Nothing is ever in flight: what is sent has arrived. */
import {
  AF_UNIX,
  MSG_DONTWAIT,
  MSG_ERRQUEUE,
  MSG_FASTOPEN,
  MSG_MORE,
  MSG_NOSIGNAL,
  MSG_OOB,
  MSG_PEEK,
  MSG_TRUNC,
  MSG_WAITALL,
  SOCK_STREAM,
} from '../../abi/constants/net.js';
import { SIGPIPE } from '../../abi/constants/signal.js';
import type { Io } from '../fs/open-file.js';
import { UNMODELLED, type Outcome } from '../syscalls/call.js';
import { Blocked, type WaitQueue } from '../syscalls/wait.js';
import { sendSignal } from '../task/signal.js';
import type { Address } from './address.js';
import { protocolOf } from './protocols.js';
import type { Outgoing, Socket } from './socket.js';

export interface Incoming {
  readonly count: number;
  /** MSG_* flags. */
  readonly flags: number;
  /** Told where a datagram came from. */
  readonly putSender?: (address: Address) => void;
}

export function send(io: Io, socket: Socket, message: Outgoing): Outcome {
  const protocol = protocolOf(socket);
  const corks = socket.isDatagram && message.flags & MSG_MORE;
  if (!protocol || corks || message.flags & (MSG_OOB | MSG_FASTOPEN)) return UNMODELLED;
  if (socket.kind.type !== SOCK_STREAM) return protocol.sendDatagram(io, socket, message);
  if (socket.kind.family === AF_UNIX) {
    if (message.address) return socket.peer ? 'EISCONN' : 'EOPNOTSUPP';
    if (!socket.peer) return 'ENOTCONN';
  }
  return sendStream(io, socket, message, 0);
}

export function receive(io: Io, socket: Socket, wanted: Incoming): Outcome {
  if (!protocolOf(socket) || wanted.flags & (MSG_OOB | MSG_ERRQUEUE)) return UNMODELLED;
  const isStream = socket.kind.type === SOCK_STREAM;
  if (!socket.isDatagram && socket.state !== 'connected') {
    if (socket.kind.family === AF_UNIX) return isStream ? 'EINVAL' : 'ENOTCONN';
    return socket.takeError() ?? (socket.readShut ? 0 : 'ENOTCONN');
  }
  // A stream gives up its data before its error, and any other socket its error first.
  // EPIPE is a reset that came after the other end had finished, which a reader never hears of.
  const keepsError = isStream && (socket.inbox.length > 0 || socket.error === 'EPIPE');
  const error = keepsError ? undefined : socket.takeError();
  if (error) return error;
  const dontWait = io.file.nonBlocking || wanted.flags & MSG_DONTWAIT;
  const short = isStream && wanted.flags & MSG_WAITALL && socket.inboxBytes < wanted.count;
  if (socket.inbox.length > 0 && (!short || dontWait || socket.readShut)) {
    const taken = isStream ? takeBytes(io, socket, wanted) : takeMessage(io, socket, wanted);
    socket.writable.wakeAll();
    if (socket.inbox.length > 0) socket.readable.wakeOne();
    return taken;
  }
  if (socket.readShut && !(dontWait && socket.isDatagram)) return 0;
  return waitOn(io, socket.readable, wanted.flags, () => receive(io, socket, wanted));
}

/** Sleeps and tries again, unless the file or the call's flags say not to block. */
export function waitOn(
  { file }: Io,
  queue: WaitQueue,
  flags: number,
  retry: () => Outcome,
): Outcome {
  return file.nonBlocking || flags & MSG_DONTWAIT ? 'EAGAIN' : queue.wait(retry);
}

function sendStream(io: Io, socket: Socket, message: Outgoing, sent: number): Outcome {
  const { bytes, flags } = message;
  const { peer } = socket;
  const isTcp = socket.kind.family !== AF_UNIX;
  const error = isTcp && !sent ? socket.takeError() : undefined;
  if (error && error !== 'EPIPE') return error;
  if (!peer || socket.writeShut) {
    if (!sent && !(flags & MSG_NOSIGNAL)) sendSignal(io.call.task, SIGPIPE);
    return sent || 'EPIPE';
  }
  // An end that has closed, or shut both ways, answers data with a reset.
  if (bytes.length > 0 && (peer.closed || (isTcp && peer.readShut && peer.writeShut))) {
    socket.writeShut = true;
    socket.error = 'EPIPE';
    peer.error = 'ECONNRESET';
    peer.lingersUntil = undefined;
    if (peer.closed) peer.net.bound.delete(peer);
    return bytes.length;
  }
  const piece = bytes.subarray(sent, sent + Math.max(socket.sendBuffer - peer.inboxBytes, 0));
  if (piece.length > 0) peer.deliver({ bytes: piece, from: socket.local });
  const total = sent + piece.length;
  if (total === bytes.length) return total;
  if (io.file.nonBlocking || flags & MSG_DONTWAIT) return total || 'EAGAIN';
  return new Blocked(peer.writable, (reason) =>
    reason === 'signal' ? total || 'EINTR' : sendStream(io, socket, message, total),
  );
}

function takeBytes({ call }: Io, socket: Socket, { count, flags }: Incoming): number {
  const data = Buffer.allocUnsafe(Math.min(count, socket.inboxBytes));
  let done = 0;
  let emptied = 0;
  for (const message of socket.inbox) {
    if (done === data.length) break;
    const piece = message.bytes.subarray(0, data.length - done);
    data.set(piece, done);
    done += piece.length;
    if (piece.length === message.bytes.length) emptied++;
    else if (!(flags & MSG_PEEK)) message.bytes = message.bytes.subarray(piece.length);
  }
  if (!(flags & MSG_PEEK)) {
    socket.inbox.splice(0, emptied);
    socket.inboxBytes -= done;
  }
  call.data = data;
  return done;
}

/** What does not fit is lost. */
function takeMessage({ call }: Io, socket: Socket, { count, flags, putSender }: Incoming): number {
  const message = flags & MSG_PEEK ? socket.inbox[0] : socket.inbox.shift();
  if (!message) throw new Error('took a message from an empty inbox');
  if (!(flags & MSG_PEEK)) socket.inboxBytes -= message.bytes.length;
  putSender?.(message.from);
  call.data = message.bytes.subarray(0, count);
  return flags & MSG_TRUNC ? message.bytes.length : call.data.length;
}
