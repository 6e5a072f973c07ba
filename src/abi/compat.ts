/** How the calls of 32-bit architectures relate to those of the emulated x86-64 host. */
import type { Arch } from './arch.js';
import { syscallNumber } from './syscalls.js';

/** The calls that i386 also reaches through socketcall(2). */
const SOCKETCALLS: ReadonlySet<string> = new Set(
  `socket bind connect listen accept getsockname getpeername socketpair send recv sendto recvfrom
   shutdown setsockopt getsockopt sendmsg recvmsg accept4 recvmmsg sendmmsg`.split(/\s+/),
);

/** The calls that i386 also reaches through ipc(2). */
const IPC_CALLS: ReadonlySet<string> = new Set(
  'semop semget semctl semtimedop msgsnd msgrcv msgget msgctl shmat shmdt shmget shmctl'.split(' '),
);

/** Equivalents that dropping a `32`, `64` or `_time64` suffix does not give. */
const EQUIVALENTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    _llseek: 'lseek',
    _newselect: 'select',
    arm_fadvise64_64: 'fadvise64',
    arm_sync_file_range: 'sync_file_range',
    fadvise64_64: 'fadvise64',
    fstatat64: 'newfstatat',
    mmap2: 'mmap',
    oldfstat: 'fstat',
    oldlstat: 'lstat',
    oldolduname: 'uname',
    oldstat: 'stat',
    olduname: 'uname',
    readdir: 'getdents',
    recv: 'recvfrom',
    send: 'sendto',
    sigaction: 'rt_sigaction',
    signal: 'rt_sigaction',
    sigpending: 'rt_sigpending',
    sigprocmask: 'rt_sigprocmask',
    sigreturn: 'rt_sigreturn',
    sigsuspend: 'rt_sigsuspend',
    stime: 'settimeofday',
    sync_file_range2: 'sync_file_range',
    ugetrlimit: 'getrlimit',
    umount: 'umount2',
    waitpid: 'wait4',
  }),
);

/**
 * The x86-64 call that does the same job: `mmap` for `mmap2`, `setuid` for `setuid32`, and an
 * x86-64 name for itself. Undefined for a call with no counterpart, such as `set_tls`.
 */
export function nativeEquivalent(name: string): string | undefined {
  if (syscallNumber(name) !== undefined) return name;
  const native = EQUIVALENTS.get(name) ?? name.replace(/(_time64|32|64)$/, '');
  return syscallNumber(native) === undefined ? undefined : native;
}

/**
 * The call through which an i386 program may have made `name`. Tracers print the inner call, and
 * a seccomp filter sees the outer one.
 */
export function multiplexerOf(name: string): 'socketcall' | 'ipc' | undefined {
  if (SOCKETCALLS.has(name)) return 'socketcall';
  return IPC_CALLS.has(name) ? 'ipc' : undefined;
}

/** Whether a program can make the call. On i386, `accept` and a few more have no number of their own. */
export function archHasCall(name: string, arch: Arch): boolean {
  if (syscallNumber(name, arch) !== undefined) return true;
  return arch === 'i386' && multiplexerOf(name) !== undefined;
}
