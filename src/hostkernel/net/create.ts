/** Which sockets there are, and who may make them: __sock_create and each family's create. */
import type { Capability } from '../../abi/capabilities.js';
import * as net from '../../abi/constants/net.js';
import { IPV6_V6ONLY, SOL_IPV6 } from '../../abi/constants/sockopt.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { nsCapable } from '../cred/capable.js';
import { UNMODELLED } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { identityOf, optionKey, Socket, type SocketKind } from './socket.js';

type Checked = SocketKind | Errno | typeof UNMODELLED;

export function createSocket(task: Task, asked: SocketKind): Socket | Errno | typeof UNMODELLED {
  const { type } = asked;
  if (asked.family < 0 || asked.family >= net.AF_MAX) return 'EAFNOSUPPORT';
  if (type > net.SOCK_PACKET) return 'EINVAL';
  const family =
    asked.family === net.AF_INET && type === net.SOCK_PACKET ? net.AF_PACKET : asked.family;
  const kind =
    task.kernel.text.security_socket_create(task, family, type) ??
    checkKind(task, { ...asked, family });
  if (isErrno(kind) || kind === UNMODELLED) return kind;
  const socket = new Socket(kind, task.namespaces.net, identityOf(task));
  socket.options.set(optionKey(SOL_IPV6, IPV6_V6ONLY), socket.net.setting('net.ipv6.bindv6only'));
  return socket;
}

/** No part of Linux 6.1 implements these. */
const ABSENT_FAMILIES: readonly number[] = [
  net.AF_UNSPEC,
  net.AF_IPX,
  net.AF_BRIDGE,
  net.AF_DECnet,
  net.AF_NETBEUI,
  net.AF_SECURITY,
  net.AF_ASH,
  net.AF_ECONET,
  net.AF_SNA,
  net.AF_IRDA,
  net.AF_WANPIPE,
  net.AF_IB,
  net.AF_MPLS,
  net.AF_IUCV,
];

/** The netlink families that need no module. */
const NETLINK_FAMILIES: readonly number[] = [
  net.NETLINK_ROUTE,
  net.NETLINK_USERSOCK,
  net.NETLINK_SOCK_DIAG,
  net.NETLINK_AUDIT,
  net.NETLINK_FIB_LOOKUP,
  net.NETLINK_KOBJECT_UEVENT,
  net.NETLINK_GENERIC,
];
const MAX_LINKS = 32;
const IPPROTO_L2TP = 115;

function checkKind(task: Task, kind: SocketKind): Checked {
  const { family, type } = kind;
  switch (family) {
    case net.AF_UNIX:
      return checkUnix(kind);
    case net.AF_INET:
    case net.AF_INET6:
      return checkInet(task, kind);
    case net.AF_NETLINK:
      return checkNetlink(kind);
    case net.AF_PACKET:
      return (
        need(task, 'CAP_NET_RAW') ?? onlyTypes(kind, net.SOCK_DGRAM, net.SOCK_RAW, net.SOCK_PACKET)
      );
    case net.AF_XDP:
      return need(task, 'CAP_NET_RAW') ?? (type === net.SOCK_RAW ? UNMODELLED : 'ESOCKTNOSUPPORT');
    default:
      // The rest are modules, which one host has and another has not.
      return ABSENT_FAMILIES.includes(family) ? 'EAFNOSUPPORT' : UNMODELLED;
  }
}

function checkUnix({ family, type, protocol }: SocketKind): Checked {
  if (protocol !== 0 && protocol !== net.PF_UNIX) return 'EPROTONOSUPPORT';
  const kind = { family, type: type === net.SOCK_RAW ? net.SOCK_DGRAM : type, protocol: 0 };
  return onlyTypes(kind, net.SOCK_STREAM, net.SOCK_DGRAM, net.SOCK_SEQPACKET);
}

function checkInet(task: Task, kind: SocketKind): Checked {
  const { family, type, protocol } = kind;
  if (protocol < 0 || protocol >= net.IPPROTO_MAX) return 'EINVAL';
  if (type === net.SOCK_RAW) {
    return protocol === 0 ? 'EPROTONOSUPPORT' : (need(task, 'CAP_NET_RAW') ?? kind);
  }
  const inModule = [net.IPPROTO_SCTP, net.IPPROTO_DCCP, IPPROTO_L2TP].includes(protocol);
  if (inModule || type === net.SOCK_DCCP) return UNMODELLED;
  if (type !== net.SOCK_STREAM && type !== net.SOCK_DGRAM) return 'ESOCKTNOSUPPORT';
  const [usual, variant] =
    type === net.SOCK_STREAM
      ? [net.IPPROTO_TCP, net.IPPROTO_MPTCP]
      : [net.IPPROTO_UDP, net.IPPROTO_UDPLITE];
  if ([0, usual, variant].includes(protocol)) return { family, type, protocol: protocol || usual };
  const icmp = family === net.AF_INET ? net.IPPROTO_ICMP : net.IPPROTO_ICMPV6;
  if (type !== net.SOCK_DGRAM || protocol !== icmp) return 'EPROTONOSUPPORT';
  return mayPing(task) ? kind : 'EACCES';
}

/** ping_init_sock. No capability helps. */
function mayPing({ cred, namespaces }: Task): boolean {
  const limit = (index: number): number =>
    namespaces.net.setting('net.ipv4.ping_group_range', index);
  return [cred.egid, ...cred.groups].some((gid) => gid >= limit(0) && gid <= limit(1));
}

function checkNetlink(kind: SocketKind): Checked {
  if (kind.type !== net.SOCK_RAW && kind.type !== net.SOCK_DGRAM) return 'ESOCKTNOSUPPORT';
  if (kind.protocol < 0 || kind.protocol >= MAX_LINKS) return 'EPROTONOSUPPORT';
  return NETLINK_FAMILIES.includes(kind.protocol) ? kind : UNMODELLED;
}

function onlyTypes(kind: SocketKind, ...types: number[]): Checked {
  return types.includes(kind.type) ? kind : 'ESOCKTNOSUPPORT';
}

function need(task: Task, capability: Capability): Errno | undefined {
  return nsCapable(task, task.namespaces.net.userNamespace, capability) ? undefined : 'EPERM';
}
