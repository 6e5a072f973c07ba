/** What poll says of a socket: unix_poll, tcp_poll and datagram_poll. */
import { AF_UNIX } from '../../abi/constants/net.js';
import { POLLERR, POLLHUP, POLLRDHUP, POLLWRBAND } from '../../abi/constants/poll.js';
import { READABLE, WRITABLE } from '../poll/readiness.js';
import { protocolOf } from './protocols.js';
import type { Socket } from './socket.js';

export function socketReadiness(socket: Socket): number | undefined {
  if (!protocolOf(socket)) return undefined;
  const { state, peer, readShut, writeShut, isDatagram } = socket;
  const isTcp = socket.kind.family !== AF_UNIX && !isDatagram;
  if (isTcp && state === 'listening') return socket.backlog.length > 0 ? READABLE : 0;
  const hasInput = readShut || socket.inbox.length + socket.backlog.length > 0;
  const hungUp = (readShut && writeShut) || (state === 'unconnected' && !isDatagram);
  const isFull = peer !== undefined && peer.inboxBytes >= socket.sendBuffer && !writeShut;
  return (
    (hasInput ? READABLE : 0) |
    (state === 'listening' || isFull ? 0 : WRITABLE | (isTcp ? 0 : POLLWRBAND)) |
    (readShut ? POLLRDHUP : 0) |
    (hungUp ? POLLHUP : 0) |
    (socket.error ? POLLERR : 0)
  );
}
