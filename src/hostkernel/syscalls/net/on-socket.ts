/** What the socket calls share: finding the socket, and handing back an address. */
import type { Errno } from '../../../abi/errno.js';
import type { Io } from '../../fs/open-file.js';
import { showAddress, type Address } from '../../net/address.js';
import { protocolOf } from '../../net/protocols.js';
import { Socket, type Protocol } from '../../net/socket.js';
import { itemsOf, numberOf, UNMODELLED, type Call, type Handler, type Outcome } from '../call.js';

export const LOOPBACK_ONLY =
  'Unix, TCP and UDP sockets only. The only interface is loopback, as under runc with no network set up.';

/** sockfd_lookup_light, for a handler whose first argument is a socket. */
export function onSocket(act: (io: Io, socket: Socket) => Outcome): Handler {
  return (call) => {
    const file = call.task.files.get(call.int(0));
    if (!file) return 'EBADF';
    return file.ops instanceof Socket ? act({ call, file }, file.ops) : 'ENOTSOCK';
  };
}

/** The same, for a socket whose protocol is modelled. */
export function onProtocol(act: (io: Io, socket: Socket, protocol: Protocol) => Outcome): Handler {
  return onSocket((io, socket) => {
    const protocol = protocolOf(socket);
    return protocol ? act(io, socket, protocol) : UNMODELLED;
  });
}

/** move_addr_to_user, to the argument `index` and the length that follows it. */
export function putAddress(call: Call, index: number, address: Address): Errno | undefined {
  if (call.isNull(index + 1)) return 'EFAULT';
  const room = numberOf(itemsOf(call.arg(index + 1))?.[0]);
  if (room < 0) return 'EINVAL';
  if (room > 0 && call.isNull(index)) return 'EFAULT';
  call.output(index, showAddress(address));
  return undefined;
}
