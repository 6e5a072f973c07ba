/**
 * Calls with several odd arguments at once, which show the order in which Linux checks them, and
 * calls on the files that the kernel makes up.
 */
import type { Dice, Move } from './dice.js';

/** Descriptors 3 to 10: a file both ways and one way, a directory, a bare path, a pipe and two more. */
export const EDGE_SETUP = [
  'open("/srv/open/data", O_RDWR)',
  'open("/etc/hostname", O_RDONLY)',
  'open("/srv/open", O_RDONLY)',
  'open("/srv/link", O_PATH|O_NOFOLLOW)',
  'pipe2([], O_NONBLOCK)',
  'socket(AF_UNIX, SOCK_STREAM|SOCK_NONBLOCK, 0)',
  'open("/dev/null", O_RDWR)',
];

/** What each `<hole>` of a template may be. */
const HOLES: Readonly<Record<string, string>> = {
  fd: '3 3 4 5 5 6 7 8 9 10 99 -1 AT_FDCWD',
  path: `"" NULL "/" "." ".." "data" "data/" "/srv/link" "/srv/loop" "/srv/dangling" "/none/x" "/tmp/e" "/tmp/e"
    "/tmp/e/" "/home/ann/x" "/proc/sys/x" "/sys/x" "/dev/shm/e" "/tmp/${'n'.repeat(256)}"`,
  flags: '0 0 0 0 1 2 4 0x100 0x200 0x400 0x800 0x1000 0x1100 0x10000000',
  open: 'O_RDONLY O_WRONLY O_ACCMODE O_PATH O_PATH|O_CREAT O_CREAT|O_EXCL O_TRUNC O_TMPFILE|O_RDWR O_DIRECTORY|O_NOFOLLOW',
  mode: '0777 0777 0170777 0100777 0010777 0040777 0120777 -1',
  number: '0 0 1 2 8 -1 4096',
  offset: '0 0 1 -1 4096 0x7fffffffffffffff',
  id: '-1 -1 0 1000 -2',
  pid: '0 0 1 -1 77',
  buffer: '"" "" "" NULL',
  out: '{} {} NULL',
  name: '"trusted.a" "user.a" "" NULL "system.a" "trusted."',
};

const TEMPLATES = `
  openat(<fd>, <path>, <open>, 0777)
  newfstatat(<fd>, <path>, NULL, <flags>)
  statx(<fd>, <path>, <flags>, <number>, NULL)
  faccessat2(<fd>, <path>, <number>, <flags>)
  readlinkat(<fd>, <path>, <buffer>, <number>)
  mkdirat(<fd>, <path>, 0777)
  mknodat(<fd>, <path>, <mode>, 0)
  symlinkat(<path>, <fd>, <path>)
  linkat(<fd>, <path>, <fd>, <path>, <flags>)
  unlinkat(<fd>, <path>, <flags>)
  renameat2(<fd>, <path>, <fd>, <path>, <flags>)
  fchmodat(<fd>, <path>, 0777)
  fchownat(<fd>, <path>, <id>, <id>, <flags>)
  utimensat(<fd>, <path>, NULL, <flags>)
  truncate(<path>, <number>)
  lsetxattr(<path>, <name>, <buffer>, <number>, <flags>)
  fsetxattr(<fd>, <name>, <buffer>, <number>, <flags>)
  fgetxattr(<fd>, <name>, <buffer>, <number>)
  getxattr(<path>, <name>, <buffer>, <number>)
  fremovexattr(<fd>, <name>)
  umount2(<path>, <flags>)
  fstatfs(<fd>, <out>)
  fchmod(<fd>, 0777)
  ftruncate(<fd>, <number>)
  read(<fd>, "", <number>)
  write(<fd>, "", <number>)
  pread64(<fd>, "", <number>, <offset>)
  lseek(<fd>, <number>, <number>)
  fallocate(<fd>, <flags>, <number>, <number>)
  flock(<fd>, <number>|LOCK_NB)
  fsync(<fd>)
  readahead(<fd>, 0, <number>)
  fadvise64(<fd>, <offset>, <number>, <number>)
  sync_file_range(<fd>, <offset>, <number>, <flags>)
  dup3(<fd>, 11, <flags>)
  fcntl(<fd>, F_DUPFD, <number>)
  fcntl(<fd>, F_GETPIPE_SZ)
  listen(<fd>, <number>)
  accept4(<fd>, NULL, NULL, <flags>)
  getsockopt(<fd>, SOL_SOCKET, SO_TYPE, [0], [4])
  setns(<fd>, <flags>)
  epoll_ctl(<fd>, <number>, <fd>, {events=EPOLLIN})
  mmap(0x10000000, <number>, <number>, MAP_SHARED|MAP_FIXED, <fd>, <offset>)
  pidfd_open(<pid>, <flags>)
  pidfd_send_signal(<fd>, 0, NULL, <flags>)
  kill(<pid>, <number>)
  tgkill(<pid>, <pid>, 0)
  setpgid(<pid>, <pid>)
  waitid(<number>, <pid>, NULL, <flags>, NULL)
  getpriority(<number>, <pid>)
  sched_getaffinity(<pid>, <number>, [])
  sched_setscheduler(<pid>, <number>, [0])
  prlimit64(<pid>, <number>, NULL, <out>)
  prctl(PR_CAP_AMBIENT, <number>, <number>, <flags>, 0)
  prctl(PR_SET_NO_NEW_PRIVS, <number>, <flags>, 0, 0)
  sethostname(<buffer>, <number>)
  getcwd(<buffer>, <number>)
  clock_getres(<number>, NULL)
  socket(AF_INET, <number>, <number>)`;

export const EDGE_MOVES: readonly Move[] = TEMPLATES.trim()
  .split(/\n\s*/)
  .map((template) => (d) => {
    const call = template.replace(/<(\w+)>/g, (_, hole: string) => d.word(HOLES[hole] ?? ''));
    return /^(open|dup|fcntl|pidfd_open|socket)/.test(call)
      ? `${call}\nclose_range(11, 1000, 0)`
      : call;
  });

const MADE_UP = `/proc /proc/version /proc/meminfo /proc/kcore /proc/none /proc/sysrq-trigger /proc/acpi /proc/bus
  /proc/self /proc/self/ /proc/self/status /proc/self/comm /proc/self/environ /proc/self/fd /proc/self/cwd
  /proc/self/fd/1 /proc/self/ns/uts /proc/self/none /proc/sys /proc/sys/kernel /proc/sys/kernel/hostname
  /proc/sys/kernel/ostype /proc/sys/none /sys /sys/kernel /sys/kernel/uevent_seqnum /sys/firmware /sys/none
  /sys/fs/cgroup /sys/fs/cgroup/cgroup.procs /sys/fs/cgroup/none /dev/zero /dev/tty /dev/pts /dev/pts/none
  /dev/shm/none /dev/mqueue /dev/none`;

/** None changes a file of /proc that every container of the guest shares. */
export const PSEUDO_MOVES: readonly Move[] = [
  (d) => `open(${madeUp(d)}, ${d.word('O_RDONLY O_WRONLY O_RDWR|O_TRUNC O_DIRECTORY')})\nclose(3)`,
  (d) =>
    `open(${madeUp(d)}, ${d.word('O_RDWR|O_CREAT O_RDONLY|O_CREAT O_RDWR|O_TMPFILE O_NOFOLLOW')}, 0666)\nclose(3)`,
  (d) => `access(${madeUp(d)}, ${d.word('R_OK W_OK X_OK')})`,
  (d) => `${d.word('unlink rmdir')}(${madeUp(d)})`,
  (d) => `mkdir(${madeUp(d)}, 0777)`,
  (d) => `${d.word('link symlink')}(${madeUp(d)}, ${madeUp(d)})`,
  (d) => `truncate(${madeUp(d)}, 0)`,
  (d) => `getxattr(${madeUp(d)}, "${d.word('user.a security.a')}", "", 8)`,
  (d) => `chdir(${madeUp(d)})\nchdir("/")`,
];

function madeUp(d: Dice): string {
  return `"${d.word(MADE_UP)}"`;
}
