import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { createLock, LOCK_KINDS, type LockKind } from '../../../src/hostkernel/locks/kinds.js';
import { LockHost, type LockScheduler } from '../../../src/hostkernel/locks/lock-host.js';
import { startProcess } from '../../../src/hostkernel/task/start.js';
import type { Task } from '../../../src/hostkernel/task/task.js';

interface Scene {
  cpus: number;
  /** For each task, the nanoseconds before and inside each of its critical sections. */
  tasks: [before: number, inside: number][][];
  latencyNs?: number;
  threshold?: number;
  keepsLines?: boolean;
  scheduling?: LockScheduler;
}

function play(kind: LockKind, scene: Scene) {
  const { cpus, latencyNs = 10, threshold, keepsLines = false, scheduling = 'default' } = scene;
  const kernel = new Kernel({ cpus });
  const { scheduler } = kernel;
  scheduler.costs.contextSwitchNs = 0;
  const hardware = { chips: 4, coresPerChip: 2, memory: 'numa', latencyNs, keepsLines } as const;
  const host = new LockHost(kernel, hardware, scheduling);
  const lock = createLock(kind, host, { name: 'lock', chip: 0, threshold });
  const entered: number[] = [];
  let inside = 0;
  let overlaps = 0;
  scene.tasks.forEach((sections, id) => {
    const task = startProcess(kernel, { flags: 0 }) as Task;
    function* program() {
      for (const [before, within] of sections) {
        yield before;
        yield* lock.acquire(task);
        entered.push(id);
        if (++inside > 1) overlaps++;
        yield within;
        inside--;
        yield* lock.release(task);
      }
    }
    scheduler.start(task, program());
  });
  scheduler.runUntil(() => scheduler.engine.events > 100_000);
  scheduler.account();
  return { entered, overlaps, host, scheduler, stat: host.statOf('lock') };
}

// Short times make the protocols race; long ones have their holders preempted.
const time = fc.oneof(
  { weight: 12, arbitrary: fc.integer({ min: 1, max: 60 }) },
  { weight: 1, arbitrary: fc.integer({ min: 1e6, max: 2e7 }) },
);
const scenes = fc.record({
  cpus: fc.integer({ min: 1, max: 6 }),
  tasks: fc.array(fc.array(fc.tuple(time, time), { minLength: 1, maxLength: 5 }), {
    minLength: 2,
    maxLength: 8,
  }),
  latencyNs: fc.integer({ min: 1, max: 30 }),
  threshold: fc.constantFrom(0, 0, 1, 3),
  keepsLines: fc.boolean(),
  scheduling: fc.constantFrom<LockScheduler>('default', 'aware'),
});

describe.each(LOCK_KINDS)('%s', (kind) => {
  it('gives mutual exclusion and loses no wake-up', () => {
    const property = fc.property(scenes, (scene) => {
      const { entered, overlaps } = play(kind, scene);
      expect(overlaps).toBe(0);
      expect(entered).toHaveLength(scene.tasks.flat().length);
    });
    fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 80) });
  });

  it('costs two accesses to take and two to release when nobody else wants it', () => {
    const { scheduler, stat } = play(kind, { cpus: 1, tasks: [[[0, 100]]] });
    expect(scheduler.now).toBe(140);
    expect(stat).toMatchObject({ acquisitions: 1, contentions: 0 });
  });
});

/** One holder, and three who arrive far apart while it holds the lock. */
const QUEUE: Scene = {
  cpus: 4,
  tasks: [[[0, 10_000]], [[3000, 1000]], [[1000, 1000]], [[2000, 1000]]],
};

it.each(['ticket', 'mcs', 'mutex'] as const)('%s serves in order of arrival', (kind) => {
  expect(play(kind, QUEUE).entered).toEqual([0, 2, 3, 1]);
});

it('a ticket write costs every spinner a miss', () => {
  // Eight reads before a write; 0 + 1 + 2 spinners at the arrivals; 3 + 2 + 1 at the releases.
  expect(play('ticket', QUEUE).host.banks.accesses).toMatchObject({ store: 8, lockMiss: 17 });
});

it('an MCS waiter spins once, whoever else comes and goes', () => {
  expect(play('mcs', QUEUE).host.counts.spin).toBe(3);
});

it('the requester lock halts its waiters, and wakes them in the order of their CPUs', () => {
  const { entered, host } = play('requester', QUEUE);
  expect(entered).toEqual([0, 1, 2, 3]);
  expect(host.counts.spin).toBe(0);
  expect(host.halted.totalNs).toBeGreaterThan(27_000);
});

it('the requester lock is a ticket lock below its threshold', () => {
  const { entered, host } = play('requester', { ...QUEUE, threshold: 3 });
  expect(entered).toEqual([0, 2, 3, 1]);
  expect(host.halted.totalNs).toBe(0);
});

it("a mutex's waiter leaves its CPU idle, and an adaptive one's does not", () => {
  const busyNs = (kind: LockKind) => play(kind, QUEUE).scheduler.cpus[2]!.busyNs;
  expect(busyNs('mutex')).toBeLessThan(2500);
  expect(busyNs('adaptive')).toBeGreaterThan(10_000);
});

it('an adaptive waiter sleeps when the holder is off its CPU', () => {
  const { host, entered } = play('adaptive', { cpus: 1, tasks: [[[0, 1e8]], [[2e7, 1]]] });
  expect(entered).toEqual([0, 1]);
  expect(host.statOf('lock').contentions).toBe(1);
  expect(host.counts.spin).toBe(0);
});

it('a line that stays in one cache costs one read and one write in all', () => {
  const tasks: Scene['tasks'] = [Array(5).fill([1, 1])];
  const { host } = play('ticket', { cpus: 1, tasks, keepsLines: true });
  expect(host.banks.accesses).toMatchObject({ lockMiss: 1, store: 1 });
});
