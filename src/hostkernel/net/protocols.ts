import {
  AF_INET,
  AF_INET6,
  AF_UNIX,
  IPPROTO_TCP,
  IPPROTO_UDP,
  SOCK_RAW,
} from '../../abi/constants/net.js';
import { inetProtocol } from './inet.js';
import type { Protocol, Socket } from './socket.js';
import { unixProtocol } from './unix.js';

/** Undefined for the kinds of socket that can be made and closed, but not used. */
export function protocolOf({ kind: { family, type, protocol } }: Socket): Protocol | undefined {
  if (family === AF_UNIX) return unixProtocol;
  const isInet = (family === AF_INET || family === AF_INET6) && type !== SOCK_RAW;
  return isInet && (protocol === IPPROTO_TCP || protocol === IPPROTO_UDP)
    ? inetProtocol
    : undefined;
}
