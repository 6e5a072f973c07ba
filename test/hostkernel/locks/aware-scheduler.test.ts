import { expect, it } from 'vitest';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { BoundSearch } from '../../../src/hostkernel/locks/bound-search.js';
import { createLock } from '../../../src/hostkernel/locks/kinds.js';
import { LockHost } from '../../../src/hostkernel/locks/lock-host.js';
import { startProcess } from '../../../src/hostkernel/task/start.js';
import type { Task } from '../../../src/hostkernel/task/task.js';

const SLICE = 1e7;

/** The bound after each round of votes, where `waiting` gives the share of a slice spent waiting. */
function bounds(search: BoundSearch, rounds: number, waiting: (n: number) => number, tasks = 32) {
  return Array.from({ length: rounds }, () => {
    const waitedNs = waiting(search.bound) * SLICE;
    for (let left = search.bound; left > 0; left--) search.vote(waitedNs, SLICE, tasks, 0);
    return search.bound;
  });
}
const collapsingAbove = (peak: number) => (cores: number) => (cores > peak ? 0.8 : 0);

it('doubles after two better readings, and steps back after two worse ones', () => {
  expect(bounds(new BoundSearch(32), 10, collapsingAbove(4))).toEqual([
    1, 2, 2, 4, 4, 8, 8, 4, 4, 4,
  ]);
});

it('is not turned back by one bad reading', () => {
  const search = new BoundSearch(32);
  bounds(search, 2, () => 0);
  bounds(search, 1, () => 0.9);
  expect(bounds(search, 2, () => 0)).toEqual([2, 4]);
});

it('never gives more cores than there are tasks, or than the machine has', () => {
  expect(bounds(new BoundSearch(32), 20, () => 0, 5).at(-1)).toBe(5);
  expect(bounds(new BoundSearch(6), 20, () => 0).at(-1)).toBe(6);
});

it('searches again when the waiting changes, and after 30 seconds', () => {
  const search = new BoundSearch(32);
  expect(bounds(search, 20, collapsingAbove(8)).at(-1)).toBe(8);
  expect(bounds(search, 20, collapsingAbove(2)).at(-1)).toBe(2);
  search.vote(0, SLICE, 32, 30e9);
  expect(search.bound).toBe(1);
});

it('confines the tasks that wait, and gives the others a core outside the set', () => {
  const kernel = new Kernel({ cpus: 8 });
  const hardware = { chips: 1, coresPerChip: 8, memory: 'uma', keepsLines: false } as const;
  const host = new LockHost(kernel, { ...hardware, latencyNs: 10_000 }, 'aware');
  const lock = createLock('ticket', host, { name: 'lock', chip: 0 });
  function* program(task: Task, locks: boolean) {
    for (;;) {
      yield 100_000;
      if (!locks) continue;
      yield* lock.acquire(task);
      yield* lock.release(task);
    }
  }
  const tasks = Array.from({ length: 8 }, () => startProcess(kernel, { flags: 0 }) as Task);
  tasks.forEach((task, id) => kernel.scheduler.start(task, program(task, id > 0)));
  kernel.scheduler.engine.runFor(3e8);

  const { lockBound, specialCores } = host.aware!;
  expect(tasks.map((task) => lockBound.has(task))).toEqual([false, ...Array(7).fill(true)]);
  expect(specialCores).toBeLessThan(7);
  expect(Math.max(...tasks.slice(1).map(({ se }) => se.cpu!.id))).toBe(specialCores - 1);
  expect(tasks[0]!.se.cpu!.id).toBeGreaterThanOrEqual(specialCores);
});
