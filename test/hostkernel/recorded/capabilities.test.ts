/** The expected capabilities are those of capabilities(7) and each call's manual page. */
import { describe, expect, it } from 'vitest';
import { capabilitiesOf, directory, imageOf, minimized } from '../../support/minimize.js';
import { pax } from '../../support/tar.js';

const bind = (port: number, result = '0') =>
  `bind(3, {sa_family=AF_INET, sin_port=htons(${port}), sin_addr=inet_addr("0.0.0.0")}, 16) = ${result}`;
const FORK = 'clone(child_stack=NULL, flags=SIGCHLD)';
const limit = (max: number) => `{rlim_cur=${max}, rlim_max=${max}}`;
const sets = (set: string) =>
  `({version=_LINUX_CAPABILITY_VERSION_3, pid=0}, {effective=${set}, permitted=${set}, inheritable=0}) = 0`;

describe('from the trace alone', () => {
  it.each([
    ['setuid(33) = 0', 'SETUID'],
    ['setuid(0) = 0 / setgid(0) = 0 / setresuid(-1, 0, -1) = 0', ''],
    ['setuid(33) = -1 EPERM (Operation not permitted)', ''],
    ['setresgid(-1, 5, -1) = 0', 'SETGID'],
    ['setreuid(-1, 33) = 0', 'SETUID'],
    ['setfsuid(33) = 0', 'SETUID'],
    ['setgroups(0, []) = 0', 'SETGID'],
    ['getuid() = 1000 / setuid(1000) = 0 / openat(AT_FDCWD, "/srv/x", O_RDWR) = 3', ''],
    [
      'mmap2(NULL, 1, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x1000 / setuid32(33) = 0',
      'SETUID',
    ],
    [bind(80), 'NET_BIND_SERVICE'],
    [`${bind(1024)} / ${bind(0)} / ${bind(80, '-1 EACCES (Permission denied)')}`, ''],
    [bind(1023, '-1 EADDRINUSE (Address already in use)'), 'NET_BIND_SERVICE?'],
    [
      'bind(3, {sa_family=AF_INET6, sin6_port=htons(443), sin6_flowinfo=htonl(0), inet_pton(AF_INET6, "::", &sin6_addr), sin6_scope_id=0}, 28) = 0',
      'NET_BIND_SERVICE',
    ],
    ['socket(AF_INET, SOCK_RAW|SOCK_CLOEXEC, IPPROTO_ICMP) = 3', 'NET_RAW'],
    ['socket(AF_PACKET, SOCK_DGRAM, 0) = 3', 'NET_RAW'],
    [
      'socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE) = 3 / sendto(3, [{nlmsg_len=20, nlmsg_type=RTM_GETADDR, nlmsg_flags=NLM_F_REQUEST}], 20, 0, NULL, 0) = 20',
      '',
    ],
    [
      'socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE) = 3 / sendmsg(3, {msg_name=NULL, msg_iov=[{iov_base=[{nlmsg_len=40, nlmsg_type=RTM_NEWADDR}], iov_len=40}]}, 0) = 40',
      'NET_ADMIN?',
    ],
    [
      'socket(AF_NETLINK, SOCK_RAW, NETLINK_AUDIT) = 3 / sendto(3, "x", 1, 0, NULL, 0) = 1',
      'AUDIT_WRITE?',
    ],
    ['setsockopt(3, SOL_SOCKET, SO_RCVBUFFORCE, [1], 4) = 0', 'NET_ADMIN'],
    [
      'socket(AF_INET, SOCK_RAW, 1) = 3 / setsockopt(3, SOL_SOCKET, SO_MARK, [1], 4) = 0',
      'NET_RAW',
    ],
    ['ioctl(3, SIOCSIFFLAGS, {ifr_name="lo", ifr_flags=IFF_UP}) = 0', 'NET_ADMIN'],
    [`1 ${FORK} = 2 / 2 setuid(33) = 0 / 1 kill(2, SIGTERM) = 0`, 'KILL SETUID'],
    [`1 ${FORK} = 2 / 2 setresuid(-1, 33, -1) = 0 / 1 kill(2, SIGTERM) = 0`, 'SETUID'],
    [`1 ${FORK} = 2 / 2 setuid(33) = 0 / 1 kill(0, SIGTERM) = 0`, 'KILL? SETUID'],
    [`1 ${FORK} = 2 / 2 +++ exited with 0 +++ / 1 kill(2, SIGTERM) = 0`, ''],
    ['1 kill(99, SIGHUP) = 0', 'KILL?'],
    ['4711 getpid() = 1 / 4711 tgkill(1, 1, SIGURG) = 0', ''],
    [`1 ${FORK} = 2 / 2 setuid(33) = 0 / 1 ptrace(PTRACE_ATTACH, 2) = 0`, 'SETUID SYS_PTRACE'],
    [
      `prlimit64(0, RLIMIT_NOFILE, NULL, ${limit(1024)}) = 0 / prlimit64(0, RLIMIT_NOFILE, ${limit(4096)}, NULL) = 0`,
      'SYS_RESOURCE',
    ],
    [
      `getrlimit(RLIMIT_NOFILE, ${limit(4096)}) = 0 / setrlimit(RLIMIT_NOFILE, ${limit(4096)}) = 0`,
      '',
    ],
    [`setrlimit(RLIMIT_NOFILE, ${limit(4096)}) = 0`, 'SYS_RESOURCE?'],
    [`setrlimit(RLIMIT_CORE, ${limit(0)}) = 0`, ''],
    ['setpriority(PRIO_PROCESS, 0, 10) = 0', ''],
    ['setpriority(PRIO_PROCESS, 0, 10) = 0 / setpriority(PRIO_PROCESS, 0, 5) = 0', 'SYS_NICE'],
    ['sched_setscheduler(0, SCHED_FIFO, [1]) = 0', 'SYS_NICE'],
    ['sched_setscheduler(0, SCHED_BATCH, [0]) = 0 / mlock(0x1000, 4096) = 0', ''],
    ['mlockall(MCL_CURRENT) = 0', 'IPC_LOCK?'],
    [`getrlimit(RLIMIT_MEMLOCK, ${limit(65536)}) = 0 / mlock(0x1000, 1048576) = 0`, 'IPC_LOCK'],
    [`capset${sets('1<<CAP_NET_RAW')}`, 'NET_RAW'],
    [`capget${sets('1<<CAP_CHOWN|1<<CAP_KILL')} / capset${sets('1<<CAP_CHOWN|1<<CAP_KILL')}`, ''],
    ['prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, CAP_NET_ADMIN, 0, 0) = 0', 'NET_ADMIN'],
    ['prctl(PR_CAPBSET_DROP, CAP_SYS_ADMIN) = 0', 'SETPCAP'],
    [
      'prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) = 0 / seccomp(SECCOMP_SET_MODE_FILTER, 0, 0x1) = 0',
      '',
    ],
    ['seccomp(SECCOMP_SET_MODE_FILTER, 0, 0x1) = 0', 'SYS_ADMIN?'],
    ['unshare(CLONE_NEWNET) = 0', 'SYS_ADMIN'],
    ['unshare(CLONE_NEWUSER) = 0', ''],
    ['clone3({flags=CLONE_NEWPID, exit_signal=SIGCHLD}, 88) = 2', 'SYS_ADMIN'],
    ['mount("tmpfs", "/tmp", "tmpfs", 0, NULL) = 0', 'SYS_ADMIN'],
    ['chroot("/tmp") = 0', 'SYS_CHROOT'],
    ['reboot(LINUX_REBOOT_MAGIC1, LINUX_REBOOT_MAGIC2, LINUX_REBOOT_CMD_CAD_OFF) = 0', 'SYS_BOOT'],
    ['adjtimex({modes=0}) = 0', ''],
    ['mknod("/tmp/n", S_IFCHR|0600, makedev(0x1, 0x3)) = 0', 'MKNOD'],
    ['mknod("/tmp/n", S_IFIFO|0600) = 0', ''],
    ['mkdir("/tmp/d", 0700) = 0 / chown("/tmp/d", 0, 0) = 0 / chmod("/tmp/d", 0755) = 0', ''],
    ['mkdir("/tmp/d", 0700) = 0 / chown("/tmp/d", -1, 33) = 0', 'CHOWN'],
    [
      'mkdir("/tmp/d", 0700) = 0 / chown("/tmp/d", 33, 33) = 0 / chmod("/tmp/d", 02755) = 0',
      'CHOWN FOWNER FSETID',
    ],
    [
      'mkdir("/tmp/d", 0700) = 0 / chown("/tmp/d", 33, 33) = 0 / mkdir("/tmp/d/e", 0700) = 0',
      'CHOWN DAC_OVERRIDE',
    ],
    [
      'openat(AT_FDCWD, "/tmp/f", O_RDWR|O_CREAT|O_EXCL, 0600) = 3 / dup(3) = 4 / close(3) = 0 / fchmod(4, 0644) = 0',
      '',
    ],
    ['chmod("/tmp/f", 0644) = 0', 'FOWNER?'],
    [
      'utimensat(AT_FDCWD, "/tmp/f", [{tv_sec=1, tv_nsec=0}, {tv_sec=1, tv_nsec=0}], 0) = 0',
      'FOWNER?',
    ],
    ['openat(AT_FDCWD, "/srv/key", O_RDONLY) = 3', 'DAC_OVERRIDE?'],
    [
      'openat(AT_FDCWD, "/usr/lib/libc.so.6", O_RDONLY) = 3 / openat(AT_FDCWD, "/dev/null", O_RDWR) = 4',
      '',
    ],
    ['openat(AT_FDCWD, "/srv/key", O_RDONLY) = -1 ENOENT (No such file or directory)', ''],
    ['setuid(33) = 0 / openat(AT_FDCWD, "/srv/key", O_RDONLY) = 3', 'SETUID'],
    ['setxattr("/tmp/f", "security.capability", "x", 1, 0) = 0', 'SETFCAP'],
    ['1 setuid(33 <unfinished ...>', 'SETUID?'],
  ])('%s: [%s]', async (trace, expected) => {
    expect(await capabilitiesOf(trace)).toBe(expected);
  });

  it('starts as the user given', async () => {
    const user = { uid: 33, gid: 33 };
    expect(await capabilitiesOf('setuid(33) = 0 / chmod("/srv/x", 0600) = 0', { user })).toBe('');
    expect(await capabilitiesOf(bind(80), { user })).toBe('NET_BIND_SERVICE?');
  });

  it('says when the trace shows another user than was assumed', async () => {
    const { warnings } = await minimized('brk(NULL) = 0x1000 / geteuid() = 1000');
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('--user'), origin: { line: 2 } },
    ]);
  });

  it('cites the first proof rather than an earlier suspicion', async () => {
    const { capabilities } = await minimized(
      'chown("/tmp/a", 0, 0) = 0 / chown("/tmp/b", 33, 0) = 0',
    );
    expect(capabilities).toMatchObject([{ proven: true, evidence: { line: 2 } }]);
  });
});

describe('with a root filesystem', () => {
  const netRaw = Buffer.from([1, 0, 0, 2, 0, 0x20, 0, 0, ...Array(12).fill(0)]);
  const image = imageOf(
    ...['bin/', 'srv/'].map((path) => directory(path)),
    directory('data/', 0o755, 33),
    directory('private/', 0o700, 33),
    directory('spool/', 0o1777, 33),
    { path: 'spool/theirs', uid: 44 },
    { path: 'private/open', mode: 0o644 },
    { path: 'srv/own', mode: 0o600 },
    { path: 'srv/theirs', mode: 0o600, uid: 33, gid: 33 },
    { path: 'srv/group', mode: 0o640, uid: 33, gid: 0 },
    { path: 'bin/su', mode: 0o4755 },
    pax({ 'SCHILY.xattr.security.capability': netRaw }),
    { path: 'bin/ping', mode: 0o755 },
  );

  it.each([
    ['open("/srv/own", O_RDWR) = 3 / open("/srv/group", O_RDONLY) = 4', ''],
    ['open("/srv/new", O_WRONLY|O_CREAT, 0644) = 3 / chmod("/srv/new", 0600) = 0', ''],
    ['open("/srv/theirs", O_RDONLY) = 3', 'DAC_OVERRIDE'],
    ['open("/srv/group", O_WRONLY) = 3', 'DAC_OVERRIDE'],
    ['access("/srv/theirs", R_OK) = 0', 'DAC_OVERRIDE'],
    ['open("/private/open", O_RDONLY) = 3', 'DAC_OVERRIDE'],
    ['open("/private/none", O_RDONLY) = -1 ENOENT (No such file or directory)', 'DAC_OVERRIDE?'],
    ['open("/data/new", O_WRONLY|O_CREAT, 0644) = 3', 'DAC_OVERRIDE'],
    ['open("/volume/file", O_RDONLY) = 3', 'DAC_OVERRIDE?'],
    ['chmod("/srv/theirs", 0644) = 0', 'FOWNER'],
    ['unlink("/spool/theirs") = 0', 'FOWNER'],
    ['unlink("/srv/theirs") = 0 / open("/srv/theirs", O_RDWR|O_CREAT, 0600) = 3', ''],
    ['rename("/srv/theirs", "/srv/own") = 0 / open("/srv/own", O_RDONLY) = 3', 'DAC_OVERRIDE'],
    ['chown("/srv/theirs", 0, 0) = 0 / open("/srv/theirs", O_RDWR) = 3', 'CHOWN'],
    ['execve("/bin/ping", ["ping"], 0x1) = 0', 'NET_RAW'],
    [
      'setuid(44) = 0 / execve("/bin/su", ["su"], 0x1) = 0 / open("/srv/theirs", O_RDONLY) = 3',
      'DAC_OVERRIDE SETUID',
    ],
  ])('%s: [%s]', async (trace, expected) => {
    expect(await capabilitiesOf(trace, { image: await image })).toBe(expected);
  });
});
