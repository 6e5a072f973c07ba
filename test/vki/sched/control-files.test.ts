import { expect, test } from 'vitest';
import { Host } from '../../../src/runtime/host.js';
import { runOnHost, runScript, startContainer } from '../../support/container.js';

const POLICY = '/sys/fs/cgroup/cpu.real_policy';
const sysctl = (name: string) => `/proc/sys/kernel/sched_${name}`;
const GRANULARITY = sysctl('wakeup_granularity_ns');
const UNPRIVILEGED = {
  process: { user: { uid: 1000, gid: 1000 } },
  vki: { version: 1, capabilities: [] },
} as const;

const write = (path: string, text: string, result: string | number = text.length, pid = '') =>
  `${pid} openat(AT_FDCWD, "${path}", O_WRONLY|O_TRUNC) = $fd\n${pid} write($fd, "${text}", ${text.length}) = ${result}\n`;
const read = (path: string, pid = '') =>
  `${pid} openat(AT_FDCWD, "${path}", O_RDONLY) = $fd\n${pid} read($fd, 0x1000, 64)\n`;
const data = (calls: { data?: string }[]) => calls.flatMap((call) => call.data?.trim() ?? []);

test('cpu.real_policy is written from inside without privilege', () => {
  const { run, container } = startContainer(UNPRIVILEGED);
  const bad = ['3', '-1', 'fifo'].map((text) => write(POLICY, text, '-1 EINVAL')).join('');
  expect(data(run(read(POLICY) + write(POLICY, '1') + bad + read(POLICY)))).toEqual(['0', '1']);
  expect(container.vki!.scheduler.policy).toBe('fifo');
});

test('the root group refuses it, and the host may set a container', () => {
  const { host, run } = startContainer({ id: 'web' });
  runOnHost(
    host,
    write(POLICY, '1', '-1 EINVAL') + write('/sys/fs/cgroup/web/cpu.real_policy', '2'),
  );
  expect(data(run(read(POLICY)))).toEqual(['2']);
});

test("a container cannot set a neighbour's through the host's cgroups", () => {
  const { host } = startContainer({ id: 'web' });
  const mounts = [{ source: '/sys/fs/cgroup', destination: '/host', options: ['ro'] }];
  runScript(write('/host/web/cpu.real_policy', '1', '-1 EACCES'), { mounts }, host);
});

test('the rest stays read-only, and so does a file that only has the name', () => {
  runScript(
    `openat(AT_FDCWD, "/proc/sys/kernel/pid_max", O_WRONLY) = -1 EROFS
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.weight", O_WRONLY) = -1 EROFS
    openat(AT_FDCWD, "/cpu.real_policy", O_WRONLY) = -1 EROFS`,
    { readonlyRoot: true, files: { '/cpu.real_policy': { content: '0' } } },
  );
});

test.each([
  ['wakeup_granularity_ns', '3000000', '0', ['-1', '1000000001']],
  ['latency_ns', '18000000', '100000', ['99999', '1000000001']],
  ['min_granularity_ns', '2250000', '1000000000', ['99999', 'x']],
  ['rr_timeslice_ms', '100', '7', ['0', '1000001']],
])("sched_%s is range-checked and the container's alone", (name, initial, value, refused) => {
  const path = sysctl(name);
  const { host, run } = startContainer(UNPRIVILEGED);
  const neighbour = startContainer({}, host);
  const bad = refused.map((text) => write(path, text, '-1 EINVAL')).join('');
  expect(data(run(read(path) + write(path, value) + bad + read(path)))).toEqual([initial, value]);
  expect(data([...neighbour.run(read(path)), ...runOnHost(host, read(path))])).toEqual([
    initial,
    initial,
  ]);
});

test('a child namespace starts with a copy of its parent, and then they part', () => {
  const scheduler = { wakeupGranularityNs: 111 };
  const child = '[pid $child]';
  const calls = runScript(
    `clone(CLONE_NEWPID|SIGCHLD, 0) = $child\n` +
      write(GRANULARITY, '222') +
      read(GRANULARITY, child) +
      write(GRANULARITY, '333', 3, child) +
      read(GRANULARITY),
    { vki: { version: 1, capabilities: ['CAP_SYS_ADMIN'], scheduler } },
  );
  expect(data(calls)).toEqual(['111', '222']);
});

test('an update changes what it names, and keeps what was written from inside', () => {
  const { run, container } = startContainer();
  const vki = container.vki!;
  run(write(GRANULARITY, '5'));
  vki.update({ ...vki.policy, scheduler: { policy: 'rr' } });
  expect(data(run(read(POLICY) + read(GRANULARITY)))).toEqual(['2', '5']);
});

test('stock Linux has none of it', () => {
  runScript(
    `openat(AT_FDCWD, "${POLICY}", O_RDONLY) = -1 ENOENT
    openat(AT_FDCWD, "${GRANULARITY}", O_RDONLY) = -1 ENOENT
    openat(AT_FDCWD, "${sysctl('rr_timeslice_ms')}", O_WRONLY) = -1 EROFS`,
    {},
    new Host({ vkm: false }),
  );
});
