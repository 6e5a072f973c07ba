/**
 * What each call's pointers point to, from the manual pages. Nothing here comes from the emulator's
 * own table. An argument that is not listed is a number or a C string.
 */
import { F_GETLK, F_OFD_GETLK } from '../../src/abi/constants/fs.js';
import { FIONREAD } from '../../src/abi/constants/ioctl.js';
import { PR_GET_NAME, PR_SET_NAME } from '../../src/abi/constants/process.js';
import type { Syscall } from '../../src/trace/record.js';
import { array, text, type Shape } from './shape.js';
import { sockaddr } from './sockaddr.js';
import * as c from './structures.js';

export interface Parameter {
  readonly shape: Shape;
  /** The call fills it in, and it is compared. */
  readonly out?: boolean;
  /** It is a buffer whose size is the next argument. */
  readonly sized?: boolean;
  /** The call reads bytes into it: a buffer, a list of them, or a message's. */
  readonly receives?: 'buffer' | 'vectors' | 'message';
}

type Signature = Readonly<Record<number, Shape | Parameter>>;

export function parametersOf(call: Syscall): Map<number, Parameter> {
  const signature = BY_NAME.get(call.name) ?? {};
  const entries = Object.entries(typeof signature === 'function' ? signature(call) : signature);
  return new Map(
    entries.map(([index, given]) => [Number(index), 'shape' in given ? given : { shape: given }]),
  );
}

const out = (shape: Shape): Parameter => ({ shape, out: true });
const source: Parameter = { shape: text(), sized: true };
const sink: Parameter = { ...source, receives: 'buffer' };
const address = { 1: out(sockaddr), 2: c.int };
const numberAt = ({ args }: Syscall, index: number): number =>
  args[index]?.kind === 'int' ? Number(args[index].value) : 0;

/** pollfd goes in as a request and comes out as those of its entries that are ready. */
const polled: Parameter = out({
  ...c.pollFds,
  read: (memory, at, returned) =>
    [c.readyFds.read?.(memory, at, returned)].flat().filter(isReady) as number[],
  show: c.readyFds.show,
});

function isReady(entry: unknown): boolean {
  return Reflect.get(entry as object, 'revents') !== 0n;
}

const SIGNATURES: Readonly<Record<string, Signature | ((call: Syscall) => Signature)>> = {
  'read pread64 readlink listxattr llistxattr flistxattr syslog': { 1: sink },
  'readlinkat getxattr lgetxattr fgetxattr': { 2: sink },
  'getcwd getrandom': { 0: sink },
  'write pwrite64': { 1: source },
  'setxattr lsetxattr fsetxattr': { 2: source },
  'sethostname setdomainname': { 0: source },
  'readv preadv preadv2': { 1: { shape: c.iovecs, receives: 'vectors' } },
  'writev pwritev pwritev2 process_madvise': { 1: c.iovecs },
  'process_vm_readv process_vm_writev': { 1: c.iovecs, 3: c.iovecs },
  'stat lstat fstat': { 1: out(c.stat) },
  newfstatat: { 2: out(c.stat) },
  statx: { 4: out(c.statx) },
  'statfs fstatfs': { 1: out(c.statfs) },
  getdents: { 1: out(c.dirents(18)) },
  getdents64: { 1: out(c.dirents(19)) },
  openat2: { 2: c.openHow },
  name_to_handle_at: { 2: c.fileHandle, 3: c.int },
  open_by_handle_at: { 1: c.fileHandle },
  utime: { 1: c.utimbuf },
  utimes: { 1: array(c.timeval, 2) },
  futimesat: { 2: array(c.timeval, 2) },
  utimensat: { 2: array(c.timespec, 2) },
  'pipe pipe2': { 0: out(c.fdPair) },
  sendfile: { 2: out(c.long) },
  copy_file_range: { 1: out(c.long), 3: out(c.long) },
  fcntl: (call) => ({
    2: { shape: c.flock, out: [F_GETLK, F_OFD_GETLK].includes(numberAt(call, 1)) },
  }),
  ioctl: (call) => ({
    2: { shape: { ...c.int, size: 64 }, out: numberAt(call, 1) === FIONREAD },
  }),

  'poll ppoll': { 0: polled, 2: c.timespec, 3: c.sigset },
  select: { 1: out(c.bits), 2: out(c.bits), 3: out(c.bits), 4: c.timeval },
  pselect6: { 1: out(c.bits), 2: out(c.bits), 3: out(c.bits), 4: c.timespec },
  epoll_ctl: { 3: c.epollEvent },
  'epoll_wait epoll_pwait epoll_pwait2': {
    1: out(array(c.epollEvent, 16, true)),
    3: c.timespec,
    4: c.sigset,
  },
  'signalfd signalfd4': { 1: c.sigset },
  timerfd_settime: { 2: c.itimerspec, 3: out(c.itimerspec) },
  setitimer: { 1: c.itimerval, 2: out(c.itimerval) },
  getitimer: { 1: out(c.itimerval) },
  timerfd_gettime: { 1: out(c.itimerspec) },

  'bind connect': { 1: sockaddr },
  'accept accept4 getsockname getpeername': address,
  socketpair: { 3: out(c.fdPair) },
  sendto: { 1: source, 4: sockaddr },
  recvfrom: { 1: sink, 4: out(sockaddr), 5: c.int },
  sendmsg: { 1: c.msghdr },
  recvmsg: { 1: { shape: c.msghdr, receives: 'message' } },
  setsockopt: { 3: { ...c.int, size: 64 } },
  getsockopt: ({ args }) => ({ 3: out(args[3]?.kind === 'struct' ? c.ucred : c.int), 4: c.int }),

  execve: { 1: c.strings, 2: c.strings },
  execveat: { 2: c.strings, 3: c.strings },
  clone: { 2: out(c.int) },
  clone3: { 0: c.cloneArgs },
  wait4: { 1: out({ ...c.int, show: (status, pid) => (pid && c.int.show?.(status, pid)) || '' }) },
  waitid: { 2: out(c.childInfo) },
  'getresuid getresgid': { 0: out(c.int), 1: out(c.int), 2: out(c.int) },
  getgroups: (call) => ({ 1: { shape: c.ids, out: numberAt(call, 0) > 0 } }),
  setgroups: { 1: c.ids },
  capget: { 0: c.capHeader, 1: out(c.capData) },
  capset: { 0: c.capHeader, 1: c.capData },
  getrlimit: { 1: out(c.rlimit) },
  setrlimit: { 1: c.rlimit },
  prlimit64: { 2: c.rlimit, 3: out(c.rlimit) },
  prctl: (call): Signature => {
    const option = numberAt(call, 0);
    if (option === PR_SET_NAME) return {};
    return { 1: out(option === PR_GET_NAME ? text(16) : c.int), 2: c.sockFprog };
  },
  arch_prctl: { 1: c.long },
  seccomp: { 2: c.sockFprog },
  uname: { 0: out(c.utsname) },
  get_robust_list: { 1: c.long, 2: c.long },

  rt_sigaction: { 1: c.sigaction, 2: out(c.sigaction) },
  rt_sigprocmask: { 1: c.sigset, 2: out(c.sigset) },
  rt_sigpending: { 0: out(c.sigset) },
  rt_sigsuspend: { 0: c.sigset },
  rt_sigtimedwait: { 0: c.sigset, 1: out(c.siginfo), 2: c.timespec },
  'rt_sigqueueinfo pidfd_send_signal': { 2: c.siginfo },
  rt_tgsigqueueinfo: { 3: c.siginfo },
  sigaltstack: { 0: c.stack, 1: out(c.stack) },

  sched_setscheduler: { 2: c.int },
  sched_setparam: { 1: c.int },
  sched_getparam: { 1: out(c.int) },
  sched_setattr: { 1: c.schedAttr },
  sched_getattr: { 1: out(c.schedAttr) },
  sched_setaffinity: { 2: { ...c.bits, size: 128 } },
  sched_getaffinity: { 2: out({ ...c.bits, size: 128 }) },
  getcpu: { 0: out(c.int), 1: out(c.int) },
  'sched_rr_get_interval clock_getres': { 1: out(c.timespec) },
  'clock_gettime clock_settime': { 1: c.timespec },
  'gettimeofday settimeofday': { 0: c.timeval },
  time: { 0: c.long },
  nanosleep: { 0: c.timespec },
  clock_nanosleep: { 2: c.timespec },
  futex: { 3: c.timespec },
  adjtimex: { 0: c.timex },
  clock_adjtime: { 1: c.timex },
  'sysinfo times perf_event_open': { 0: c.opaque },
  'bpf getrusage': { 1: c.opaque },
  mincore: { 2: text(4096) },
};

const BY_NAME = new Map(
  Object.entries(SIGNATURES).flatMap(([names, signature]) =>
    names.split(' ').map((name) => [name, signature] as const),
  ),
);
