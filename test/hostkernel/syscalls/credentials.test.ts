/** Expected results are from credentials(7), capabilities(7) and the calls' own manual pages. */
import { expect, it } from 'vitest';
import { runScript } from '../../support/container.js';

const V3 = '{version=_LINUX_CAPABILITY_VERSION_3, pid=0}';
/** Docker's default fourteen. */
const DOCKER = 0xa80425fb;

/** The capability sets after a script. */
function setsAfter(script: string) {
  return runScript(`${script}\ncapget(${V3}, {}) = 0`).at(-1)?.out?.[1];
}

it('lets a task move between its real and saved user, and nowhere else', () => {
  runScript(`
    setresuid(1, 2, 3) = 0
    setuid(2) = -1 EPERM
    setuid(3) = 0
    geteuid() = 3
    getuid() = 1
    setresuid(-1, 2, -1) = -1 EPERM
    setreuid(3, 1) = 0
    setresuid(-1, -1, 3) = 0
    setuid(-1) = -1 EINVAL
    setfsuid(9) = 1
    setfsuid(3) = 1
    setfsuid(-1) = 3`);
});

it('saves the effective id when setreuid sets the real one', () => {
  const calls = runScript('setregid(5, 6) = 0\ngetresgid([0], [0], [0]) = 0');
  expect(calls[1]?.out).toEqual({ 0: [5], 1: [6], 2: [6] });
});

it.each([
  ['setresuid(-1, 5, -1) = 0', 0, DOCKER],
  ['setresuid(-1, 5, -1) = 0\nsetuid(0) = 0', DOCKER, DOCKER],
  ['setuid(5) = 0', 0, 0],
  ['prctl(PR_SET_KEEPCAPS, 1) = 0\nsetuid(5) = 0', 0, DOCKER],
  ['prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP) = 0\nsetuid(5) = 0', DOCKER, DOCKER],
  // CHOWN, DAC_OVERRIDE, FOWNER, FSETID and MKNOD go.
  ['setfsuid(5) = 0', DOCKER - 0x0800001b, DOCKER],
])('moves capabilities with root: %s', (script, effective, permitted) => {
  expect(setsAfter(script)).toMatchObject({
    effective: BigInt(effective),
    permitted: BigInt(permitted),
  });
});

it('lets capset lower the sets and never raise them', () => {
  runScript(`
    capset(${V3}, {effective=1<<CAP_SYS_ADMIN, permitted=1<<CAP_SYS_ADMIN}) = -1 EPERM
    capset(${V3}, {effective=1<<CAP_KILL, permitted=1<<CAP_CHOWN}) = -1 EPERM
    capset(${V3}, {permitted=1<<CAP_SETUID, inheritable=1<<CAP_SYS_ADMIN}) = -1 EPERM
    capset({version=1, pid=0}, {}) = -1 EINVAL
    capget({version=1, pid=0}, NULL) = 0
    capget({version=_LINUX_CAPABILITY_VERSION_3, pid=9}, {}) = -1 ESRCH
    capset(${V3}, {permitted=1<<CAP_SETUID}) = 0
    setuid(5) = -1 EPERM
    capset(${V3}, {effective=1<<CAP_SETUID, permitted=1<<CAP_SETUID}) = 0
    setuid(5) = 0`);
});

it('keeps the bounding set, the ambient set and locked securebits', () => {
  runScript(`
    prctl(PR_CAPBSET_READ, CAP_KILL) = 1
    prctl(PR_CAPBSET_DROP, CAP_KILL) = 0
    prctl(PR_CAPBSET_READ, CAP_KILL) = 0
    prctl(PR_CAPBSET_READ, 41) = -1 EINVAL
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, CAP_CHOWN, 0, 0) = -1 EPERM
    capset(${V3}, {effective=${DOCKER}, permitted=${DOCKER}, inheritable=1<<CAP_CHOWN}) = 0
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, CAP_CHOWN, 0, 0) = 0
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_IS_SET, CAP_CHOWN, 0, 0) = 1
    prctl(PR_SET_SECUREBITS, SECBIT_KEEP_CAPS_LOCKED) = 0
    prctl(PR_SET_KEEPCAPS, 1) = -1 EPERM
    prctl(PR_SET_SECUREBITS, 0) = -1 EPERM
    setuid(5) = 0
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_IS_SET, CAP_CHOWN, 0, 0) = 0
    prctl(PR_GET_DUMPABLE) = 0
    prctl(PR_CAPBSET_DROP, CAP_CHOWN) = -1 EPERM
    prctl(9999) = -1 EINVAL`);
});

it('sorts supplementary groups, and lets only CAP_SETGID set them', () => {
  const calls = runScript(`
    setgroups(2, [9, 4]) = 0
    getgroups(0, NULL) = 2
    getgroups(1, []) = -1 EINVAL
    getgroups(8, []) = 2
    setuid(5) = 0
    setgroups(0, NULL) = -1 EPERM`);
  expect(calls[3]?.out).toEqual({ 1: [4, 9] });
  expect(calls[5]?.capability).toBe('CAP_SETGID');
});

it('raises a hard limit only with CAP_SYS_RESOURCE', () => {
  runScript(`
    setrlimit(RLIMIT_NOFILE, {rlim_cur=5, rlim_max=4}) = -1 EINVAL
    setrlimit(RLIMIT_NOFILE, {rlim_cur=4, rlim_max=8}) = 0
    prlimit64(0, RLIMIT_NOFILE, {rlim_cur=4, rlim_max=9}, NULL) = -1 EPERM
    prlimit64(7, RLIMIT_NOFILE, NULL, NULL) = -1 ESRCH
    getrlimit(16, {}) = -1 EINVAL
    dup(0) = 3
    dup(0) = -1 EMFILE
    setrlimit(RLIMIT_NPROC, {rlim_cur=2, rlim_max=2}) = 0
    setuid(5) = 0
    fork() = 2
    fork() = -1 EAGAIN`);
});
