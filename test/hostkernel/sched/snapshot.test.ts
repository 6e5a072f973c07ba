import { expect, test } from 'vitest';
import * as snapshot from '../../../src/hostkernel/sched/snapshot.js';
import { startContainer } from '../../support/container.js';

test('settings, counters and the clock come back through JSON', () => {
  const before = startContainer({ resources: { cpuQuota: 50_000, cpus: '1-2' } });
  before.run(`
    setpriority(PRIO_PROCESS, 0, 7) = 0
    sched_setaffinity(0, 8, [2]) = 0
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.real_policy", O_WRONLY) = 3
    write(3, "2", 1) = 1
    openat(AT_FDCWD, "/proc/sys/kernel/sched_latency_ns", O_WRONLY) = 4
    write(4, "500000", 6) = 6
    !compute 3ms
    nanosleep({tv_sec=9}, NULL) = 0`);
  const stored = <T>(value: T): T => JSON.parse(JSON.stringify(value));
  const { init, cgroup, vki } = before.container;

  const { kernel, container, run } = startContainer();
  snapshot.restoreScheduler(kernel, stored(snapshot.saveScheduler(before.kernel)));
  snapshot.restoreTaskGroup(
    kernel,
    container.cgroup,
    stored(snapshot.saveTaskGroup(before.kernel, cgroup)),
  );
  snapshot.restoreSchedEntity(container.init, stored(snapshot.saveSchedEntity(init)));
  container.vki!.scheduler.restore(stored(vki!.scheduler.save()));

  const calls = run(`
    time(NULL) = 1700000009
    getpriority(PRIO_PROCESS, 0) = 13
    sched_getaffinity(0, 8, 0x1000) = 8
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.max", O_RDONLY) = 3
    read(3, 0x1000, 99)`);
  expect([calls[2]!.out, calls[4]!.data]).toEqual([{ 2: [2] }, '50000 100000\n']);
  expect(container.vki!.scheduler.inspect()).toMatchObject({
    policy: 'rr',
    latencyNs: 500_000,
    cpuTimeNs: 3e6,
  });
});
