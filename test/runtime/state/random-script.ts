/** Scripts that meddle with every part of the kernel that has state, and then look at it. */
import fc from 'fast-check';

const PATHS = [
  '/a',
  '/b',
  '/d',
  '/d/x',
  '/d/secret',
  '/etc/secret',
  '/etc/motd',
  '/usr/same',
  '/vol/f',
  '/vol/secret',
  '/vol/d',
  '/vol/d/secret',
  'rel',
  '../up',
  '/m',
  '/m/f',
];
const PSEUDO = [
  '/proc/self/status',
  '/proc/self/mounts',
  '/proc/meminfo',
  '/proc/2/status',
  '/proc/self/statm',
  '/proc/sys/kernel/hostname',
  '/proc/sys/net/core/somaxconn',
  '/proc/sys/vm/overcommit_memory',
  '/proc/sys/kernel/sched_latency_ns',
  '/proc/self/uid_map',
  '/proc/self/cgroup',
  '/proc/self/ns/uts',
  '/proc/self/fd/3',
  '/sys/fs/cgroup/memory.current',
  '/sys/fs/cgroup/cpu.real_policy',
  '/sys/fs/cgroup/g/cgroup.procs',
  '/sys/fs/cgroup/g/cpu.weight',
  '/dev/kmsg',
  '/dev/urandom',
  '/dev/null',
];

const HOLES: Record<string, string[]> = {
  PATH: PATHS.map((path) => `"${path}"`),
  PSEUDO: PSEUDO.map((path) => `"${path}"`),
  FD: ['1', '3', '3', '4', '4', '5', '6'],
  MODE: [
    'O_RDONLY',
    'O_RDWR|O_CREAT',
    'O_RDWR|O_CREAT|O_CLOEXEC',
    'O_WRONLY|O_APPEND',
    'O_RDWR|O_TRUNC',
    'O_PATH',
  ],
  TEXT: ['"1", 1', '"2", 1', '"200000", 6', '"hello\\377", 6', '"0 0 1", 5'],
  NUM: ['0', '1', '2', '3'],
  SIGNAL: ['SIGUSR1', 'SIGTERM', 'SIGCHLD', 'SIGSTOP', 'SIGCONT'],
  ADDR: ['0x10000000', '0x10002000', '0x10200000'],
  INET: ['{sa_family=AF_INET, sin_port=htons(80), sin_addr=inet_addr("127.0.0.1")}, 16'],
  UNIX: ['"/vol/f"', '"/a"', '@"x"'].map((path) => `{sa_family=AF_UNIX, sun_path=${path}}, 110`),
};

/** Calls on one topic meet each other's descriptors and names more often than a mixture would. */
export const TOPICS = {
  files: `open(PATH, MODE|O_NONBLOCK, 0644); open(PATH, O_RDWR|O_CREAT|O_NONBLOCK, 0666) & write(3, TEXT); mkdir(PATH, 0755); unlink(PATH); rmdir(PATH)
    rename(PATH, PATH); link(PATH, PATH); symlink(PATH, PATH); chmod(PATH, 0700); chown(PATH, NUM, NUM); stat(PATH, {})
    mknod(PATH, S_IFIFO|0644, 0); chdir(PATH); getcwd("", 99); umask(NUM); lseek(FD, 70000, SEEK_SET); lseek(FD, 0, SEEK_DATA); ftruncate(FD, NUM)
    setxattr(PATH, "user.k", TEXT, 0); setxattr(PATH, "trusted.k", TEXT, 0); getxattr(PATH, "trusted.k", "", 9); flock(FD, LOCK_EX|LOCK_NB); getdents64(FD, [], 99)
    fcntl(FD, F_OFD_SETLK, {l_type=F_WRLCK, l_whence=SEEK_SET, l_start=NUM, l_len=NUM}); open("/vol", O_TMPFILE|O_RDWR, 0600); memfd_create("m", 0)`,
  events: `eventfd2(NUM, EFD_NONBLOCK); epoll_create1(0); timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK); inotify_init1(IN_NONBLOCK); signalfd4(-1, [USR1], 8, SFD_NONBLOCK)
    epoll_ctl(FD, EPOLL_CTL_ADD, FD, {events=EPOLLIN|EPOLLONESHOT, data={u64=NUM}}); epoll_wait(FD, [], 4, 0); inotify_add_watch(FD, PATH, IN_MODIFY); inotify_rm_watch(FD, NUM)
    timerfd_settime(FD, 0, {it_value={tv_sec=NUM}}, {}); alarm(999); sigaltstack({ss_size=9999}, {}); poll([{fd=FD, events=POLLIN}], 1, 0)`,
  mounts: `mkdir("/m", 0755); mkdir(PATH, 0755); mount("t", "/m", "tmpfs", 0, NULL); mount(PATH, PATH, NULL, MS_BIND, NULL); mount("/vol", "/m", NULL, MS_BIND, NULL)
    mount("p", "/m", "proc", 0, NULL); umount2("/m", MNT_DETACH); umount2("/m", 0); mount(NULL, "/m", NULL, MS_REMOUNT|MS_BIND|MS_RDONLY, NULL); chdir(PATH); chroot("/m")
    unshare(CLONE_NEWNS); open("/proc/self/mounts", O_RDONLY); open(PATH, MODE, 0644); stat(PATH, {}); getcwd("", 99); rename(PATH, PATH)`,
  pseudo: `open(PSEUDO, O_RDWR|O_NONBLOCK); open(PSEUDO, O_RDONLY|O_NONBLOCK); open(PSEUDO, O_RDONLY|O_NONBLOCK); mkdir("/sys/fs/cgroup/g", 0755); rmdir("/sys/fs/cgroup/g")
    readlink("/proc/self/ns/uts", "", 99); readlink("/proc/self/fd/3", "", 99); sethostname(TEXT); unshare(CLONE_NEWUTS); unshare(CLONE_NEWUSER); unshare(CLONE_NEWNET); setns(FD, 0)
    syslog(SYSLOG_ACTION_READ_ALL, "", 999); syslog(SYSLOG_ACTION_CLEAR, NULL, 0); getrandom("", 4, 0); fork(); kill(2, SIGKILL); wait4(-1, [], WNOHANG, NULL); keyctl(0)`,
  sockets: `socket(AF_INET, SOCK_STREAM|SOCK_NONBLOCK, 0); socket(AF_UNIX, SOCK_STREAM|SOCK_NONBLOCK, 0); socket(AF_INET, SOCK_DGRAM|SOCK_NONBLOCK, 0); pipe2([], O_NONBLOCK)
    socketpair(AF_UNIX, SOCK_DGRAM|SOCK_NONBLOCK, 0, []); bind(FD, INET); bind(FD, UNIX); listen(FD, NUM); connect(FD, INET); connect(FD, UNIX); accept4(FD, {}, [99], SOCK_NONBLOCK)
    socket(AF_INET, SOCK_STREAM|SOCK_NONBLOCK, 0) & bind(3, INET) & listen(3, 1); socket(AF_INET, SOCK_STREAM|SOCK_NONBLOCK, 0) & connect(4, INET) & accept4(3, {}, [99], SOCK_NONBLOCK)
    shutdown(FD, SHUT_WR); getsockname(FD, {}, [99]); getsockopt(FD, SOL_SOCKET, SO_PEERCRED, {}, [12]); setsockopt(FD, SOL_SOCKET, SO_REUSEADDR, [1], 4); getsockopt(FD, SOL_SOCKET, SO_REUSEADDR, [], [4])`,
  tasks: `fork(); fork(); clone(CLONE_VM|CLONE_FS|CLONE_FILES|CLONE_SIGHAND|CLONE_THREAD, 0x1000, NULL, NULL, 0); unshare(CLONE_NEWPID); exit(NUM); kill(NUM, SIGNAL); wait4(-1, [], WNOHANG|WUNTRACED, NULL)
    getppid(); setsid(); setpgid(0, 0); getpgid(NUM); setresuid(NUM, NUM, 0); getuid(); setgroups(1, [NUM]); prctl(PR_CAPBSET_DROP, NUM); prctl(PR_SET_NAME, "n"); prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    rt_sigprocmask(SIG_BLOCK, [USR1 TERM], [], 8); rt_sigprocmask(SIG_UNBLOCK, [TERM], [], 8); rt_sigpending([], 8); rt_sigaction(SIGNAL, {sa_handler=SIG_IGN}, {}, 8); pidfd_open(NUM, 0); pidfd_send_signal(FD, SIGTERM, NULL, 0)
    prlimit64(0, RLIMIT_NOFILE, {rlim_cur=5, rlim_max=9}, {}); setpriority(PRIO_PROCESS, 0, NUM); getpriority(PRIO_PROCESS, NUM); execve("/bin/app", [], NULL); readlink("/proc/self/exe", "", 99)
    open("/proc/self/status", O_RDONLY); nanosleep({tv_sec=0, tv_nsec=500}, NULL); clock_gettime(CLOCK_MONOTONIC, {}); open(PATH, MODE, 0644); !escalate`,
  memory: `mmap(ADDR, 16384, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_FIXED, -1, 0) & !touch ADDR 8KiB; mmap(ADDR, 16384, PROT_READ|PROT_WRITE, MAP_SHARED|MAP_ANONYMOUS|MAP_FIXED, -1, 0)
    mmap(0x10000000, 4194304, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_FIXED, -1, 0) & !touch 0x10000000 3MiB; mmap(NULL, 4096, PROT_READ, MAP_SHARED, FD, 0); open(PATH, O_RDWR|O_CREAT, 0644)
    munmap(ADDR, 4096); mlock(ADDR, 4096); madvise(ADDR, 4096, MADV_DONTNEED); mincore(ADDR, 8192, []); brk(NULL); fork(); fork(); exit(0); sysinfo({}); open("/proc/meminfo", O_RDONLY); open("/proc/self/statm", O_RDONLY)`,
};

const COMMON =
  'write(FD, TEXT); read(FD, "", 2000); pread64(FD, "", 2000, 0); close(FD); dup2(FD, FD)';

/** Each line with a number, which picks one of the tasks that are alive when it runs. */
export function randomScript(topic: string) {
  const split = (text: string) => text.split(/[;\n]/).map((each) => each.trim());
  const step = fc
    .tuple(
      fc.oneof(
        { arbitrary: fc.constantFrom(...split(topic)), weight: 2 },
        fc.constantFrom(...split(COMMON)),
      ),
      fc.array(fc.nat(59), { minLength: 4, maxLength: 4 }),
      fc.nat(5),
    )
    .map(([template, choices, task]) => {
      let next = 0;
      const fill = (hole: string) => HOLES[hole]![choices[next++ % 4]! % HOLES[hole]!.length]!;
      const lines = template.replace(
        new RegExp(`\\b(${Object.keys(HOLES).join('|')})\\b`, 'g'),
        fill,
      );
      return lines.split(' & ').map((line) => ({ line, task }));
    });
  return fc.array(step, { minLength: 25, maxLength: 45 }).map((steps) => steps.flat());
}

/** Shows what a task has, so that state which no random line happened to look at counts too. */
export const SURVEY = [
  ...[3, 4, 5, 6].flatMap((fd) => [
    `lseek(${fd}, 0, SEEK_CUR)`,
    `fcntl(${fd}, F_GETFL)`,
    `fcntl(${fd}, F_GETFD)`,
    `getpeername(${fd}, {}, [99])`,
    `read(${fd}, "", 99)`,
  ]),
  ...PATHS.map((path) => `lstat("${path}", {})`),
  ...[...PATHS, ...PSEUDO].flatMap((path) => [
    `open("${path}", O_RDONLY|O_NONBLOCK) = $fd`,
    'read($fd, "", 2000)',
    'close($fd)',
  ]),
  'prlimit64(0, RLIMIT_NOFILE, NULL, {})',
  'getcwd("", 99)',
].join('\n');
