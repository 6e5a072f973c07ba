import type { UserNamespace } from '../cred/user-namespace.js';
import type { Socket } from './socket.js';

/** The sysctls that each network namespace has, with what they start as. */
export const NET_DEFAULTS = {
  'net.core.somaxconn': '4096',
  'net.ipv4.conf.all.forwarding': '0',
  'net.ipv4.conf.all.route_localnet': '0',
  'net.ipv4.conf.all.rp_filter': '0',
  'net.ipv4.conf.all.src_valid_mark': '0',
  'net.ipv4.icmp_echo_ignore_all': '0',
  'net.ipv4.ip_default_ttl': '64',
  'net.ipv4.ip_forward': '0',
  'net.ipv4.ip_local_port_range': '32768\t60999',
  'net.ipv4.ip_nonlocal_bind': '0',
  'net.ipv4.ip_unprivileged_port_start': '1024',
  'net.ipv4.ping_group_range': '1\t0',
  'net.ipv4.tcp_fin_timeout': '60',
  'net.ipv4.tcp_keepalive_intvl': '75',
  'net.ipv4.tcp_keepalive_probes': '9',
  'net.ipv4.tcp_keepalive_time': '7200',
  'net.ipv4.tcp_max_syn_backlog': '512',
  'net.ipv4.tcp_rmem': '4096\t131072\t6291456',
  'net.ipv4.tcp_syncookies': '1',
  'net.ipv4.tcp_tw_reuse': '2',
  'net.ipv4.tcp_wmem': '4096\t16384\t4194304',
  'net.ipv6.bindv6only': '0',
  'net.ipv6.conf.all.disable_ipv6': '0',
  'net.ipv6.conf.all.forwarding': '0',
  'net.ipv6.conf.default.disable_ipv6': '0',
  'net.ipv6.conf.lo.disable_ipv6': '0',
  'net.ipv6.ip_nonlocal_bind': '0',
  'net.unix.max_dgram_qlen': '10',
} as const;

/** A network stack. Its only interface is loopback. */
export class NetNamespace {
  /** The sysctls that have been set here, by dotted name. */
  readonly settings = new Map<string, string>();
  /** The open sockets that hold a port or an abstract Unix name. */
  readonly bound = new Set<Socket>();
  loopbackUp = false;

  constructor(
    readonly id: number,
    readonly userNamespace: UserNamespace,
  ) {}

  /** The `index`th number of a sysctl. */
  setting(name: keyof typeof NET_DEFAULTS, index = 0): number {
    return Number((this.settings.get(name) ?? NET_DEFAULTS[name]).split('\t')[index]);
  }
}
