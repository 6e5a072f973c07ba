import { expect, test } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { readContainer, type ContainerConfig } from '../../../src/runtime/container/config.js';
import type { WorkloadConfig } from '../../../src/runtime/container/spec.js';
import type { ContainerEvent } from '../../../src/runtime/events.js';
import { Host } from '../../../src/runtime/host.js';
import { runContainer } from '../../../src/runtime/run.js';

const SMALL = { name: 'hackbench', groups: 2, fds: 3, loops: 5 };

async function run(workload: WorkloadConfig, config: ContainerConfig = {}, host = new Host()) {
  const events: ContainerEvent[] = [];
  const { spec } = readContainer(documentOf({ ...config, process: { workload } }, 'ctr.yaml'));
  const { status } = await runContainer(spec, (event) => events.push(event), host);
  return { status, events };
}

test('hackbench passes every message through the kernel, and leaves nothing behind', async () => {
  const host = new Host();
  const moved = { read: 0, write: 0 };
  host.kernel.observers.add({
    syscall({ name, returned }) {
      if (returned === 100 && (name === 'read' || name === 'write')) moved[name]++;
    },
  });
  const { status, events } = await run(SMALL, {}, host);
  expect(moved).toEqual({ read: 2 * 3 * 3 * 5, write: 2 * 3 * 3 * 5 });
  expect([status, ...events.map(({ event }) => event)]).toEqual([0, 'workload', 'exit']);
  expect(host.kernel.init.pidNamespace.tasks.size).toBe(1);
});

test('busy tasks take their CPU time over the CPUs that they have', async () => {
  const { events } = await run(
    { name: 'busy', tasks: 4, duration: '1s' },
    { resources: { cpus: '0-1' } },
  );
  const [{ elapsedNs, cpuTimeNs }] = events as unknown as [
    { elapsedNs: number; cpuTimeNs: number },
  ];
  expect(events[0]).toMatchObject({ name: 'busy', simulated: true });
  expect(elapsedNs / 1e9).toBeCloseTo(2, 1);
  expect(cpuTimeNs / 1e9).toBeCloseTo(4, 1);
});

test.each([
  [SMALL, 'write', 'EPERM', 1],
  [SMALL, 'write', 'kill', 159],
  [SMALL, 'clone', 'EPERM', 1],
  [SMALL, 'pipe2', 'ENOSYS', 1],
  [{ name: 'futex' }, 'futex', 'EAGAIN', 1],
  [{ name: 'repeat', calls: ['getpid()'] }, 'getpid', 'EPERM', 0],
])(
  '%o with %s set to %s reports it once and exits %i',
  async (workload, name, action, expected) => {
    const syscalls = { default: 'allow', rules: [{ names: [name], action }] };
    const { status, events } = await run(workload, {
      vki: { version: 1, syscalls },
    } as ContainerConfig);
    expect(status).toBe(expected);
    expect(events.filter(({ event }) => event === 'syscall')).toMatchObject([
      { name, by: 'syscall' },
    ]);
  },
);

test.each([
  [{ name: 'hackbnech' }, /hackbench/],
  [{ name: 'hackbench', groups: 0 }, /groups/],
  [{ name: 'hackbench', groups: 800, loops: 1e6 }, /limit/],
  [{ name: 'busy', loops: 3 }, /busy setting/],
  [{ name: 'busy', duration: 'soon' }, /soon/],
  [{ name: 'repeat' }, /needs calls/],
  [{ name: 'repeat', calls: ['getpdi()'] }, /getpid/],
])('refuses %o', async (workload, message) => {
  await expect(run(workload)).rejects.toThrow(message);
});
