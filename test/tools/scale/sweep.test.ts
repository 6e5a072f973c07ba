import { expect, it } from 'vitest';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import type { Task } from '../../../src/hostkernel/task/task.js';
import { parseDocument } from '../../../src/input/document.js';
import { kernelProfileOf, loadKernelProfiles } from '../../../src/tools/scale/kernels/profile.js';
import { createWorkers } from '../../../src/tools/scale/kernels/workers.js';
import type { BenchmarkName } from '../../../src/tools/scale/sweep/benchmarks.js';
import { simulateSweep, type SweepOptions } from '../../../src/tools/scale/sweep/simulate.js';

const sweep = (name: BenchmarkName, kernel: string, options: Partial<SweepOptions> = {}) =>
  simulateSweep(name, {
    cores: [24],
    events: 2000,
    kernels: loadKernelProfiles(kernel),
    ...options,
  }).points;

// The published study's table of bottlenecks: Linux, Solaris, FreeBSD.
it.each([
  ['forkbench', ['i_mmap_lock', 'mapped_file_rwlock', 'vm_object_mutex']],
  ['mmapbench', ['i_mmap_lock', 'shm_policy_rwlock', 'vnode_mutex']],
  ['dupbench', ['scales', 'flock_lock', 'witness']],
  ['sembench', ['ipc_ids.rw_mutex', 'scales', 'scales']],
  ['sockbench', ['dcache_lock', 'netstack_refcount', 'inpcbinfo_rwlock']],
  ['single-counter', ['counter_lock', 'counter_lock', 'counter_lock']],
] as const)('%s is held back by %j', (name, expected) => {
  const found = sweep(name, 'all').map(({ speedup, locks }) =>
    speedup > 22 ? 'scales' : locks[0]?.name,
  );
  expect(found).toEqual(expected);
});

it('leaves cores idle behind a sleeping lock, and busy behind a spinlock', () => {
  const [linux, solaris] = sweep('forkbench', 'linux,solaris');
  expect(linux!.idleShare).toBeLessThan(0.01);
  expect(solaris!.idleShare).toBeGreaterThan(0.5);
});

it('scales postmark worst on Linux', () => {
  const [linux, ...others] = sweep('postmark', 'all');
  expect(linux!.locks[0]!.name).toBe('dcache_lock');
  for (const { speedup } of others) expect(speedup).toBeGreaterThan(linux!.speedup);
});

it('counts the acquisitions that the profile lists', () => {
  const { locks, operations } = sweep('sockbench', 'linux', { cores: [1] })[0]!;
  const each = locks.map(({ name, acquisitions }) => [name, acquisitions / operations]);
  expect(Object.fromEntries(each)).toEqual({ dcache_lock: 3, inode_lock: 2, file_lock: 3 });
});

it('makes the descriptor table a bottleneck only for threads', () => {
  const [threads] = sweep('dupbench', 'linux', { threads: true });
  expect(threads!.speedup).toBeLessThan(2);
  expect(threads!.locks[0]!.name).toBe('file_lock');
});

it('lets containers with private locks scale as separate machines do', () => {
  const [shared, isolated] = sweep('sockbench', 'linux', { containers: 24, events: 15_000 });
  expect(isolated).toMatchObject({ isolation: 'private', waitShare: 0 });
  expect(shared!.speedup).toBeLessThan(1);
  expect(isolated!.speedup).toBeGreaterThan(23);
});

it('moves the bottleneck to the lock that is still shared', () => {
  const [, partly] = sweep('sockbench', 'linux', { containers: 24, privateLocks: ['dcache_lock'] });
  expect(partly!.locks[0]!.name).toBe('inode_lock');
});

it("finds a task's copy of a lock by its pid namespace", () => {
  const kernel = new Kernel();
  const [a, b, a2] = createWorkers(kernel, 3, { containers: 2, privateLocks: ['mine'] });
  const owner = (task?: Task, name = 'mine') => kernel.text.lock_owner(task!, name);
  expect([a2, b, kernel.init].map((task) => owner(task) === owner(a))).toEqual([
    true,
    false,
    false,
  ]);
  expect(owner(a, 'other') === owner(kernel.init, 'other')).toBe(true);
});

it.each([
  ['{names: [opnat], takes: [{lock: big}]}', /^k:4:.*did you mean "openat"/],
  ['{names: [open], takes: [{lock: bog}]}', /^k:4:.*did you mean "big"/],
])('refuses the rule %s', (rule, message) => {
  const text = `name: mine\nlocks: {big: {kind: ticket}}\ncalls:\n- ${rule}`;
  expect(() => kernelProfileOf(parseDocument(text, 'k'))).toThrow(message);
});
