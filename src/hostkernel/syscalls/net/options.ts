/** Socket options: those that take privilege, and those that other calls depend on. */
import { AF_INET6, AF_UNIX, IPPROTO_TCP } from '../../../abi/constants/net.js';
import * as so from '../../../abi/constants/sockopt.js';
import { errnoNumber, type Errno } from '../../../abi/errno.js';
import { capable, capableQuietly, nsCapable } from '../../cred/capable.js';
import type { Io } from '../../fs/open-file.js';
import { protocolOf } from '../../net/protocols.js';
import { DEFAULT_BUFFER, optionKey, type Socket } from '../../net/socket.js';
import type { Task } from '../../task/task.js';
import { itemsOf, numberOf, UNMODELLED, type Call, type Outcome, type Output } from '../call.js';
import { defineRows } from '../row.js';
import { onSocket } from './on-socket.js';

const caveat = 'Only the common options whose value is one integer are modelled.';

export const optionRows = defineRows('network', {
  setsockopt: {
    args: ['fd', 'int', 'int', 'in', 'size'],
    capabilities: ['CAP_NET_ADMIN', 'CAP_NET_RAW'],
    caveat,
    handler: onSocket(setOption),
  },
  getsockopt: { args: ['fd', 'int', 'int', 'out', 'out'], caveat, handler: onSocket(getOption) },
});

interface Option {
  /** Says why the value may not be set. */
  readonly check?: (task: Task, socket: Socket, value: number) => Errno | undefined;
  /** What is kept of a value. By default, whether it is non-zero. */
  readonly keep?: (value: number) => number;
  /** The option of the same level under which it is kept. */
  readonly as?: number;
}

const MIN_SNDBUF = 4608;
const MIN_RCVBUF = 2304;
const asGiven = (value: number): number => value;

/** By level and name. */
const OPTIONS: Readonly<Record<number, Readonly<Record<number, Option>>>> = {
  [so.SOL_SOCKET]: {
    [so.SO_REUSEADDR]: {},
    [so.SO_KEEPALIVE]: {},
    [so.SO_BROADCAST]: {},
    [so.SO_DONTROUTE]: {},
    [so.SO_OOBINLINE]: {},
    [so.SO_REUSEPORT]: {
      check: (_, { kind }, on) => (on && kind.family === AF_UNIX ? 'EOPNOTSUPP' : undefined),
    },
    [so.SO_DEBUG]: { check: (task, _, on) => (on && hostAdmin(task) ? 'EACCES' : undefined) },
    [so.SO_SNDBUF]: { keep: (size) => doubled(Math.min(size >>> 0, DEFAULT_BUFFER), MIN_SNDBUF) },
    [so.SO_RCVBUF]: { keep: (size) => doubled(Math.min(size >>> 0, DEFAULT_BUFFER), MIN_RCVBUF) },
    [so.SO_SNDBUFFORCE]: {
      check: hostAdmin,
      as: so.SO_SNDBUF,
      keep: (size) => doubled(size, MIN_SNDBUF),
    },
    [so.SO_RCVBUFFORCE]: {
      check: hostAdmin,
      as: so.SO_RCVBUF,
      keep: (size) => doubled(size, MIN_RCVBUF),
    },
    [so.SO_MARK]: { check: rawOrAdmin, keep: asGiven },
    [so.SO_PRIORITY]: {
      check: (task, socket, priority) =>
        priority >>> 0 > 6 ? rawOrAdmin(task, socket) : undefined,
      keep: asGiven,
    },
  },
  [so.SOL_IP]: {
    [so.IP_FREEBIND]: {},
    [so.IP_TRANSPARENT]: {
      check: (task, socket, on) => (on ? rawOrAdmin(task, socket) : undefined),
    },
  },
  [so.SOL_IPV6]: {
    [so.IPV6_V6ONLY]: { check: (_, { local }) => (local.port ? 'EINVAL' : undefined) },
  },
  [so.SOL_TCP]: { [so.TCP_NODELAY]: {} },
};

/** The options of SOL_SOCKET that can only be read. */
const FACTS: Readonly<Record<number, (socket: Socket, task: Task) => Output>> = {
  [so.SO_TYPE]: ({ kind }) => [kind.type],
  [so.SO_DOMAIN]: ({ kind }) => [kind.family],
  [so.SO_PROTOCOL]: ({ kind }) => [kind.protocol],
  [so.SO_ACCEPTCONN]: ({ state }) => [Number(state === 'listening')],
  [so.SO_ERROR]: (socket) => {
    const error = socket.takeError();
    return [error ? errnoNumber(error) : 0];
  },
  [so.SO_PEERCRED]: peerCredentials,
};

function setOption({ call }: Io, socket: Socket): Outcome {
  const [level, name, length] = [call.int(1), call.int(2), call.int(4)];
  if (length < 0) return 'EINVAL';
  const wrongLevel = checkLevel(socket, level, 'ENOPROTOOPT');
  if (wrongLevel) return wrongLevel;
  const option = OPTIONS[level]?.[name];
  if (!option && !(level === so.SOL_SOCKET && name in FACTS)) return UNMODELLED;
  // IP alone takes a single byte for an integer.
  if (length < (level === so.SOL_IP ? 1 : 4)) return 'EINVAL';
  if (call.isNull(3)) return 'EFAULT';
  if (!option) return 'ENOPROTOOPT';
  const value = integerArg(call, 3);
  const refusal = option.check?.(call.task, socket, value);
  if (refusal) return refusal;
  socket.options.set(
    optionKey(level, option.as ?? name),
    option.keep?.(value) ?? Number(value !== 0),
  );
  return 0;
}

function getOption({ call }: Io, socket: Socket): Outcome {
  const [level, name] = [call.int(1), call.int(2)];
  const wrongLevel = checkLevel(socket, level, 'EOPNOTSUPP');
  if (wrongLevel) return wrongLevel;
  if (call.isNull(4)) return 'EFAULT';
  const room = integerArg(call, 4);
  if (room < 0) return 'EINVAL';
  const option = OPTIONS[level]?.[name];
  if (option?.as) return 'ENOPROTOOPT';
  const fact = level === so.SOL_SOCKET ? FACTS[name] : undefined;
  if (!option && !fact) return UNMODELLED;
  if (room > 0 && call.isNull(3)) return 'EFAULT';
  call.output(
    3,
    fact?.(socket, call.task) ?? [socket.option(level, name) || initialValue(socket, level, name)],
  );
  return 0;
}

function checkLevel(
  socket: Socket,
  level: number,
  ipv4Says: Errno,
): Errno | typeof UNMODELLED | undefined {
  const { family, protocol } = socket.kind;
  if (level === so.SOL_SOCKET) return undefined;
  if (family === AF_UNIX) return 'EOPNOTSUPP';
  if (!protocolOf(socket)) return UNMODELLED;
  if (level === so.SOL_IP || level === protocol) return undefined;
  if (family !== AF_INET6) return ipv4Says;
  return level === so.SOL_IPV6 ? undefined : 'ENOPROTOOPT';
}

function initialValue({ kind, net }: Socket, level: number, name: number): number {
  if (level !== so.SOL_SOCKET || (name !== so.SO_SNDBUF && name !== so.SO_RCVBUF)) return 0;
  if (kind.protocol !== IPPROTO_TCP) return DEFAULT_BUFFER;
  return net.setting(name === so.SO_SNDBUF ? 'net.ipv4.tcp_wmem' : 'net.ipv4.tcp_rmem', 1);
}

function peerCredentials({ kind, peerIdentity }: Socket, task: Task): Output {
  if (kind.family !== AF_UNIX || !peerIdentity) return { pid: 0, uid: -1, gid: -1 };
  const { pid, cred } = peerIdentity;
  const { uids, gids } = task.cred.userNamespace;
  return {
    pid: task.pidNamespace.numberOf(pid),
    uid: uids.show(cred.euid),
    gid: gids.show(cred.egid),
  };
}

/** An integer behind a pointer: `[1]`, or its bytes. */
function integerArg(call: Call, index: number): number {
  const items = itemsOf(call.arg(index));
  return items ? numberOf(items[0]) | 0 : Buffer.from(call.bytes(index, 4) ?? []).readInt32LE();
}

/** The kernel doubles a buffer's size, to allow for its own overhead. */
function doubled(size: number, minimum: number): number {
  return Math.max(2 * Math.min(size, 2 ** 30 - 1), minimum);
}

function hostAdmin(task: Task): Errno | undefined {
  return capable(task, 'CAP_NET_ADMIN') ? undefined : 'EPERM';
}

function rawOrAdmin(task: Task, { net }: Socket): Errno | undefined {
  const allowed =
    capableQuietly(task, 'CAP_NET_RAW', net.userNamespace) ||
    nsCapable(task, net.userNamespace, 'CAP_NET_ADMIN');
  return allowed ? undefined : 'EPERM';
}
