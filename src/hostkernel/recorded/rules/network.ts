/** Recorded calls on sockets. */
import { Access } from '../../../abi/access.js';
import { S_IFSOCK } from '../../../abi/constants/fs.js';
import * as net from '../../../abi/constants/net.js';
import * as opt from '../../../abi/constants/sockopt.js';
import { numberIn, type Value } from '../../../trace/record.js';
import { MAY_WRITE } from '../../fs/permission.js';
import { fieldOf, itemsOf } from '../../syscalls/call.js';
import { checkMode } from '../files/permission.js';
import { needAccess, placeOfPath, type Place } from '../files/place.js';
import { stringIn, type Rules, type Step } from '../step.js';
import { makeFile } from './names.js';

/** These matter only on netlink sockets. */
export const SENDS: readonly string[] = ['sendto', 'sendmsg'];

/** PROT_SOCK, the default of net.ipv4.ip_unprivileged_port_start. */
const FIRST_OPEN_PORT = 1024;
const RTM_BASE = 16;
/** The message types that user space may log: AUDIT_FIRST_USER_MSG and on. */
const FIRST_USER_AUDIT = 1100;
/** IPT_BASE_CTL: from here on, the options of SOL_IP and SOL_IPV6 belong to iptables. */
const FIREWALL_OPTIONS = [64, 65];

/** By level and name. Where the second capability is given, either will do. */
const OPTIONS = [
  [opt.SOL_SOCKET, opt.SO_SNDBUFFORCE],
  [opt.SOL_SOCKET, opt.SO_RCVBUFFORCE],
  [opt.SOL_SOCKET, opt.SO_MARK, 'CAP_NET_RAW'],
  [opt.SOL_IP, opt.IP_TRANSPARENT, 'CAP_NET_RAW'],
  [opt.SOL_IPV6, opt.IPV6_TRANSPARENT, 'CAP_NET_RAW'],
  [opt.SOL_TCP, opt.TCP_REPAIR],
  ...FIREWALL_OPTIONS.flatMap((name) => [
    [opt.SOL_IP, name] as const,
    [opt.SOL_IPV6, name] as const,
  ]),
] as const;

export const networkRules: Rules = {
  socket,
  socketpair: requestSocket,
  bind(step) {
    const port = privilegedPort(step);
    const reason = `binds port ${port}, below ${FIRST_OPEN_PORT}`;
    // Docker opens all ports to every user, so an ordinary user's success proves nothing.
    if (port && step.cred.effective) step.need('CAP_NET_BIND_SERVICE', reason);
    else if (port) step.keep('CAP_NET_BIND_SERVICE', `${reason}, as an ordinary user`);
    if (!fieldOf(step.arg(1), 'sa_family') && step.record.args.length > 0) {
      step.suspect('CAP_NET_BIND_SERVICE', 'binds an address that the trace does not show');
    }
    const place = socketFile(step, true);
    if (!place?.file) return;
    makeFile(step, place.file, S_IFSOCK, 0o777);
    needAccess(step, place, Access.WRITE);
  },
  connect: (step) => checkMode(step, socketFile(step, false)?.file, MAY_WRITE),
  setsockopt(step) {
    const [level, name] = [step.int(1), step.int(2)];
    const option = OPTIONS.find((row) => row[0] === level && row[1] === name);
    const value = (): number => numberIn(itemsOf(step.arg(3))?.[0]) ?? 0;
    const reason = 'sets a privileged socket option';
    if (option) step.need('CAP_NET_ADMIN', reason, option[2]);
    else if (level !== opt.SOL_SOCKET) return;
    else if (name === opt.SO_DEBUG && value() !== 0) step.need('CAP_NET_ADMIN', reason);
    else if (name === opt.SO_PRIORITY && value() > 6) {
      step.need('CAP_NET_ADMIN', reason, 'CAP_NET_RAW');
    }
  },
  sendto: send,
  sendmsg: send,
};

/** The capability is asked for before the port is found taken, so the error would change. */
export function refusedBind(step: Step): void {
  const port = privilegedPort(step);
  if (port) {
    step.suspect('CAP_NET_BIND_SERVICE', `tries to bind port ${port}, below ${FIRST_OPEN_PORT}`);
  }
}

function socket(step: Step): void {
  requestSocket(step);
  if (!step.socket) {
    return step.suspect('CAP_NET_RAW', 'makes a socket of a kind that the trace does not show');
  }
  const { family, type } = step.socket;
  const internet = family === net.AF_INET || family === net.AF_INET6;
  if (family === net.AF_PACKET || family === net.AF_XDP || type === net.SOCK_PACKET) {
    step.need('CAP_NET_RAW', 'makes a packet socket');
  } else if (internet && type === net.SOCK_RAW) step.need('CAP_NET_RAW', 'makes a raw socket');
  else if (family === net.AF_KEY) step.need('CAP_NET_ADMIN', 'makes a key management socket');

  const { returned } = step.record;
  if (family !== net.AF_NETLINK || returned === undefined) return;
  const closeOnExec = (step.flags(1) & net.SOCK_CLOEXEC) !== 0;
  step.thread.descriptors.set(returned, { file: undefined, netlink: step.flags(2), closeOnExec });
  step.system.usesNetlink = true;
}

function requestSocket(step: Step): void {
  const family = step.int(0);
  if (family !== undefined) step.socket = { family, type: step.flags(1) & net.SOCK_TYPE_MASK };
}

function privilegedPort(step: Step): number | undefined {
  const port = step.field(1, 'sin_port') ?? step.field(1, 'sin6_port') ?? 0;
  return port > 0 && port < FIRST_OPEN_PORT ? port : undefined;
}

/** Undefined for an abstract socket, and for any other family. */
function socketFile(step: Step, noFollow: boolean): Place | undefined {
  const path = stringIn(fieldOf(step.arg(1), 'sun_path'));
  return !path || path.startsWith('\0')
    ? undefined
    : placeOfPath(step, path, undefined, { noFollow });
}

/** Netlink reports a refusal in its reply, so a send that succeeded proves nothing. */
function send(step: Step): void {
  const protocol = step.thread.descriptors.get(step.int(0) ?? -1)?.netlink;
  if (protocol === undefined) return;
  const type = findField(step.arg(1), 'nlmsg_type') ?? findField(step.arg(1), 'type');
  const [number, name] = [numberIn(type), type?.kind === 'unknown' ? type.text : ''];
  if (protocol === net.NETLINK_AUDIT) {
    const controls =
      /^AUDIT_(GET|SET|LIST|ADD|DEL)/.test(name) || (number ?? Infinity) < FIRST_USER_AUDIT;
    step.suspect(
      controls ? 'CAP_AUDIT_CONTROL' : 'CAP_AUDIT_WRITE',
      'sends to the audit subsystem',
    );
  } else if (protocol === net.NETLINK_NETFILTER || protocol === net.NETLINK_XFRM) {
    step.suspect('CAP_NET_ADMIN', 'talks to the firewall or IPsec over netlink');
  } else if (protocol === net.NETLINK_ROUTE) {
    // Of each four message types, the third only asks.
    const changes =
      number === undefined
        ? /^RTM_(NEW|DEL|SET)/.test(name)
        : number >= RTM_BASE && number % 4 !== 2;
    if (changes) step.suspect('CAP_NET_ADMIN', 'configures the network over netlink');
  }
}

function findField(value: Value | undefined, name: string): Value | undefined {
  const own = fieldOf(value, name);
  if (own) return own;
  for (const part of value?.kind === 'struct' ? value.fields.values() : (itemsOf(value) ?? [])) {
    const found = findField(part, name);
    if (found) return found;
  }
  return undefined;
}
