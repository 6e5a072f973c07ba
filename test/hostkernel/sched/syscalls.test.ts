import { expect, test } from 'vitest';
import { Host } from '../../../src/runtime/host.js';
import { runOnHost, runScript, startContainer } from '../../support/container.js';

const SYS_NICE = { vki: { version: 1, capabilities: ['CAP_SYS_NICE'] } } as const;

test('nice values are clamped, inherited, and lowered only with privilege', () => {
  runScript(`
    getpriority(PRIO_PROCESS, 0) = 20
    setpriority(PRIO_PROCESS, 0, 5) = 0
    setpriority(PRIO_PROCESS, 0, 4) = -1 EACCES
    fork() = $child
    [pid $child] getpriority(PRIO_PROCESS, 0) = 15
    setpriority(PRIO_PROCESS, $child, 100) = 0
    getpriority(PRIO_PROCESS, $child) = 1
    getpriority(PRIO_PGRP, 0) = 15
    setpriority(PRIO_USER, 0, 10) = -1 EACCES
    getpriority(PRIO_PROCESS, 0) = 10
    getpriority(3, 0) = -1 EINVAL
    getpriority(PRIO_USER, 77) = -1 ESRCH
    setpriority(PRIO_PROCESS, 99, 0) = -1 ESRCH`);
  runScript('setpriority(PRIO_PROCESS, 0, -99) = 0\ngetpriority(PRIO_PROCESS, 0) = 40', SYS_NICE);
});

test("another user's task is out of reach", () => {
  runScript(`
    fork() = $child
    [pid $child] setuid(1000) = 0
    [pid $child] setpriority(PRIO_PROCESS, 1, 5) = -1 EPERM
    [pid $child] sched_setscheduler(1, SCHED_BATCH, [0]) = -1 EPERM
    [pid $child] sched_setaffinity(1, 8, [0]) = -1 EPERM
    [pid $child] ioprio_set(IOPRIO_WHO_PROCESS, 1, 0) = -1 EPERM
    setpriority(PRIO_PROCESS, $child, 5) = -1 EPERM`);
});

test('policies are checked for sense before privilege', () => {
  runScript(`
    sched_setscheduler(0, SCHED_FIFO, [0]) = -1 EINVAL
    sched_setscheduler(0, SCHED_FIFO, [100]) = -1 EINVAL
    sched_setscheduler(0, SCHED_OTHER, [1]) = -1 EINVAL
    sched_setscheduler(0, 4, [0]) = -1 EINVAL
    sched_setscheduler(0, SCHED_DEADLINE, [0]) = -1 EINVAL
    sched_setscheduler(0, SCHED_OTHER, NULL) = -1 EINVAL
    sched_setscheduler(99, SCHED_FIFO, [0]) = -1 ESRCH
    sched_setscheduler(0, SCHED_RR, {sched_priority=1}) = -1 EPERM
    sched_setattr(0, {size=8}, 0) = -1 E2BIG
    sched_setattr(0, {size=48, sched_policy=SCHED_DEADLINE, sched_runtime=1000000, sched_deadline=2000000}, 0) = -1 EPERM
    sched_setattr(0, {size=48, sched_policy=SCHED_BATCH, sched_nice=3}, 0) = 0
    getpriority(PRIO_PROCESS, 0) = 17
    sched_setscheduler(0, SCHED_IDLE, [0]) = 0
    sched_getscheduler(0) = 5
    sched_setscheduler(0, SCHED_OTHER, [0]) = -1 EPERM
    sched_get_priority_max(SCHED_RR) = 99
    sched_get_priority_min(SCHED_BATCH) = 0
    sched_get_priority_max(4) = -1 EINVAL`);
});

test('a real-time policy is kept, and reset in a child when asked', () => {
  const calls = runScript(
    `sched_setscheduler(0, SCHED_RR|SCHED_RESET_ON_FORK, [10]) = 0
    sched_setparam(0, [20]) = 0
    sched_getparam(0, 0x1000) = 0
    sched_rr_get_interval(0, 0x1000) = 0
    sched_getattr(0, 0x1000, 48, 0) = 0
    sched_getscheduler(0) = 0x40000002
    fork() = $child
    sched_getscheduler($child) = 0`,
    SYS_NICE,
  );
  expect(calls.slice(2, 5).map(({ out }) => out?.[1])).toMatchObject([
    [20],
    { tv_sec: 0n, tv_nsec: 100_000_000n },
    { size: 48, sched_policy: 2, sched_flags: 1, sched_priority: 20 },
  ]);
});

test('affinity stays within the cpuset', () => {
  const calls = runScript(
    `sched_getaffinity(0, 128, 0x1000) = 8
    sched_setaffinity(0, 8, [0 3]) = 0
    sched_getaffinity(0, 8, 0x1000) = 8
    getcpu(0x1000, NULL, NULL) = 0
    sched_setaffinity(0, 8, [0]) = -1 EINVAL
    sched_setaffinity(0, 1, "\\x04") = 0
    sched_setaffinity(0, 8, NULL) = -1 EFAULT
    sched_getaffinity(0, 4, 0x1000) = -1 EINVAL
    sched_yield() = 0`,
    { resources: { cpus: '1-3' } },
  );
  expect([calls[0]!.out, calls[2]!.out, calls[3]!.out]).toEqual([
    { 2: [1, 2, 3] },
    { 2: [3] },
    { 0: [3] },
  ]);
});

test('I/O priorities', () => {
  runScript(`
    ioprio_get(IOPRIO_WHO_PROCESS, 0) = 0
    ioprio_get(IOPRIO_WHO_PGRP, 0) = 0x4004
    ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO_PRIO_VALUE(IOPRIO_CLASS_RT, 0)) = -1 EPERM
    ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO_PRIO_VALUE(IOPRIO_CLASS_BE, 8)) = -1 EINVAL
    ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO_PRIO_VALUE(IOPRIO_CLASS_BE, 7)) = 0
    ioprio_get(IOPRIO_WHO_PROCESS, 0) = 0x4007
    ioprio_get(0, 0) = -1 EINVAL`);
});

test('clocks follow sleeping and computing', () => {
  const calls = runScript(`
    nanosleep({tv_sec=1, tv_nsec=500}, NULL) = 0
    !compute 5ms
    clock_gettime(CLOCK_MONOTONIC, 0x1000) = 0
    clock_gettime(CLOCK_MONOTONIC_COARSE, 0x1000) = 0
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, 0x1000) = 0
    clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, {tv_sec=1700000007, tv_nsec=0}, NULL) = 0
    time(NULL) = 1700000007
    nanosleep({tv_sec=0, tv_nsec=1000000000}, NULL) = -1 EINVAL
    nanosleep(NULL, NULL) = -1 EFAULT
    clock_gettime(99, 0x1000) = -1 EINVAL
    clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, {tv_sec=1}, NULL) = -1 EOPNOTSUPP`);
  expect(calls.slice(1, 4).map(({ out }) => out?.[1])).toEqual([
    { tv_sec: 1n, tv_nsec: 5_000_500n },
    { tv_sec: 1n, tv_nsec: 4_000_000n },
    { tv_sec: 0n, tv_nsec: 5_000_000n },
  ]);
});

test('a signal ends a sleep and tells what was left', () => {
  const calls = runScript(`
    rt_sigaction(SIGUSR1, {sa_handler=0x1000}, NULL, 8) = 0
    fork() = $child
    nanosleep({tv_sec=3, tv_nsec=0}, 0x1000) = -1 EINTR
    [pid $child] !compute 1s
    [pid $child] kill(1, SIGUSR1) = 0`);
  expect(calls.find(({ name }) => name === 'nanosleep')!.out).toEqual({
    1: { tv_sec: 2n, tv_nsec: 0n },
  });
});

test("the cpu controller's files show and set a group's limits", () => {
  const host = new Host();
  const web = startContainer({ id: 'web', resources: { cpuShares: 512, cpuQuota: 8000 } }, host);
  const read = (name: string) =>
    web.run(
      `openat(AT_FDCWD, "/sys/fs/cgroup/${name}", O_RDONLY) = $fd\nread($fd, 0x1000, 999)`,
    )[1]!.data;
  // 8 ms run in each of the first two periods, and the rest in the third.
  web.run('!compute 20ms');
  expect([read('cpu.weight'), read('cpu.max')]).toEqual(['50\n', '8000 100000\n']);
  expect(read('cpu.stat')).toMatch(
    /^usage_usec 20000\n[^]*nr_periods 2\nnr_throttled 2\nthrottled_usec 184000\n/,
  );

  web.run('openat(AT_FDCWD, "/sys/fs/cgroup/cpu.max", O_WRONLY) = -1 EROFS');
  runOnHost(
    host,
    `openat(AT_FDCWD, "/sys/fs/cgroup/web/cpu.max", O_WRONLY) = $fd
    write($fd, "999", 3) = -1 EINVAL
    write($fd, "most", 4) = -1 EINVAL
    write($fd, "max 50000", 9) = 9
    openat(AT_FDCWD, "/sys/fs/cgroup/web/cpu.weight", O_WRONLY) = $fd
    write($fd, "10001", 5) = -1 ERANGE
    write($fd, "300\\n", 4) = 4`,
  );
  expect([read('cpu.weight'), read('cpu.max')]).toEqual(['300\n', 'max 50000\n']);
});
