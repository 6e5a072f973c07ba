/** Sending and receiving with an address or with flags. */
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Value } from '../../../trace/record.js';
import type { Io } from '../../fs/open-file.js';
import { readAddress, showAddress, type Address, type GivenAddress } from '../../net/address.js';
import type { Socket } from '../../net/socket.js';
import { receive, send } from '../../net/transfer.js';
import { fieldOf, numberOf, UNMODELLED, type Outcome } from '../call.js';
import { MAX_TRANSFER, vectorBytes, vectorCount } from '../fs/io.js';
import { defineRows } from '../row.js';
import { LOOPBACK_ONLY, onSocket, putAddress } from './on-socket.js';

const caveat =
  `${LOOPBACK_ONLY} A buffer holds its size in payload, with no overhead. ` +
  'Control messages and out-of-band data are not modelled.';

export const messageRows = defineRows('network', {
  sendto: { args: ['fd', 'in', 'size', 'flags', 'in', 'size'], caveat, handler: onSocket(sendTo) },
  recvfrom: {
    args: ['fd', 'out', 'size', 'flags', 'out', 'out'],
    caveat,
    handler: onSocket(receiveFrom),
  },
  sendmsg: { args: ['fd', 'in', 'flags'], caveat, handler: onSocket(sendMessage) },
  recvmsg: { args: ['fd', 'out', 'flags'], caveat, handler: onSocket(receiveMessage) },
});

const UIO_MAXIOV = 1024;
const NO_VECTORS: Value = { kind: 'int', value: 0n };

function sendTo(io: Io, socket: Socket): Outcome {
  const { call } = io;
  const address = destination(call.arg(4), call.int(5));
  if (isErrno(address)) return address;
  const bytes = call.bytes(1, Math.min(Number(call.ulong(2)), MAX_TRANSFER));
  return bytes ? send(io, socket, { bytes, flags: call.int(3), address }) : 'EFAULT';
}

function receiveFrom(io: Io, socket: Socket): Outcome {
  const { call } = io;
  const count = Number(call.ulong(2));
  if (count > 0 && call.isNull(1) && socket.inboxBytes > 0) return 'EFAULT';
  const putSender = (from: Address): void => void (call.isNull(4) || putAddress(call, 4, from));
  return receive(io, socket, { count, flags: call.int(3), putSender });
}

function sendMessage(io: Io, socket: Socket): Outcome {
  return withHeader(io, (field, vectors) => {
    const address = destination(field('msg_name'), numberOf(field('msg_namelen')));
    if (isErrno(address)) return address;
    const bytes = vectorBytes(io.call, field('msg_iov') ?? NO_VECTORS, vectors);
    if (isErrno(bytes)) return bytes;
    if (numberOf(field('msg_controllen')) > 0) return UNMODELLED;
    return send(io, socket, { bytes, flags: io.call.int(2), address });
  });
}

function receiveMessage(io: Io, socket: Socket): Outcome {
  return withHeader(io, (field, vectors) => {
    const count = vectorCount(io.call, field('msg_iov') ?? NO_VECTORS, vectors);
    if (isErrno(count)) return count;
    const putSender = (from: Address): void => io.call.output(1, { msg_name: showAddress(from) });
    return receive(io, socket, { count, flags: io.call.int(2), putSender });
  });
}

/** copy_msghdr_from_user */
function withHeader(
  { call }: Io,
  act: (field: (name: string) => Value | undefined, vectors: number) => Outcome,
): Outcome {
  if (call.isNull(1)) return 'EFAULT';
  if (call.arg(1)?.kind !== 'struct') return UNMODELLED;
  const field = (name: string): Value | undefined => fieldOf(call.arg(1), name);
  const vectors = numberOf(field('msg_iovlen'));
  return vectors < 0 || vectors > UIO_MAXIOV ? 'EMSGSIZE' : act(field, vectors);
}

function destination(value: Value | undefined, length: number): GivenAddress | Errno | undefined {
  return value?.kind === 'struct' && length !== 0 ? readAddress(value, length) : undefined;
}
