/**
 * Stand-ins for the includes that AppArmor installs, so that a profile reads the same on every
 * machine. The abstractions are approximations: each distribution ships its own.
 */

/** A number of 1 to `digits` digits, not 0. */
function decimal(digits: number): string {
  return `[1-9]${'{,[0-9]'.repeat(digits - 1)}${'}'.repeat(digits - 1)}`;
}

const TUNABLES: Readonly<Record<string, string>> = {
  'tunables/proc': '@{PROC}=/proc/',
  'tunables/sys': '@{sys}=/sys/',
  'tunables/run': '@{run}=/run/ /var/run/',
  'tunables/etc': '@{etc_ro}=/etc/ /usr/etc/\n@{etc_rw}=/etc/',
  'tunables/home': '@{HOMEDIRS}=/home/\n@{HOME}=/root/ @{HOMEDIRS}/*/',
  'tunables/multiarch': '@{multiarch}=*-linux-gnu*',
  'tunables/kernelvars': `
    @{pid}=${decimal(7)}
    @{uid}=0 ${decimal(10)}
    @{pids}=@{pid}
    @{tid}=@{pid}
    @{uids}=@{uid}
    include <tunables/sys>`,
};

export const BUILT_IN_INCLUDES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...TUNABLES,
    'tunables/global': Object.keys(TUNABLES)
      .map((name) => `include <${name}>`)
      .join('\n'),
    'abstractions/base': `
      /dev/{null,zero,full} rw,
      /dev/{,u}random r,
      /dev/log w,
      /{,var/}run/systemd/journal/{dev-log,socket,stdout} w,
      /etc/ld.so.cache rm,
      /etc/{ld.so.conf,ld.so.conf.d/,ld.so.conf.d/*.conf,ld.so.preload} r,
      /etc/{localtime,locale.alias,locale/**,bindresvport.blacklist} r,
      /{,usr/}lib{,32,64}/** r,
      /{,usr/}lib{,32,64}/{**.so*,locale/**,**/gconv-modules*} m,
      /usr/share/{zoneinfo/,zoneinfo/**,locale/**,**/locale/**,common-licenses/**} r,
      /proc/{cpuinfo,filesystems,meminfo,stat} r,
      /proc/${decimal(7)}/{auxv,maps,status} r,
      /proc/sys/{crypto/*,vm/overcommit_memory,kernel/{cap_last_cap,ngroups_max,version}} r,
      /sys/devices/system/cpu/{,online,possible} r,
      network unix,`,
    'abstractions/nameservice': `
      /etc/{passwd,group,nsswitch.conf,default/nss} r,
      /etc/{hosts,host.conf,resolv.conf,gai.conf,services,protocols,netconfig} r,
      /{,var/}run/{systemd/resolve,resolvconf,NetworkManager}/{,stub-}resolv.conf r,
      /{,var/}run/nscd/socket rw,
      /{,usr/}lib{,32,64}/{,*/}libnss_*.so* rm,
      /proc/${decimal(7)}/net/route r,
      network tcp,
      network udp,
      network netlink raw,`,
    'abstractions/consoles': '/dev/{console,tty,ptmx,pts/[0-9]*} rw,\n/dev/{,pts/} r,',
    'abstractions/openssl': '/{etc,usr/share}/ssl/openssl.cnf r,',
    'abstractions/ssl_certs': `
      /etc/{ssl/,ssl/certs/{,*},pki/trust/{,**},ca-certificates/{,**}} r,
      /usr/{,local/}share/ca-certificates/{,**} r,`,
    'abstractions/ssl_keys': '/etc/ssl/{,**} r,',
    'abstractions/user-tmp': '/{,var/}tmp/ rw,\nowner /{,var/}tmp/** rwlk,',
    'abstractions/bash': `
      /etc/{profile,profile.d/{,*},bash.bashrc,bashrc,inputrc,shells,terminfo/**} r,
      /{root,home/*}/.{profile,bashrc,bash_profile,inputrc} r,
      /{root,home/*}/.bash_history rw,
      /usr/share/terminfo/** r,`,
    'abstractions/python': `
      /usr/{,local/}lib{,32,64}/python[23]*/{,**} r,
      /usr/{,local/}lib{,32,64}/python[23]*/**.so m,
      /etc/python[23]*/** r,`,
  }),
);
