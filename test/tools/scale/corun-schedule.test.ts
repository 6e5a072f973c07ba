import { describe, expect, it } from 'vitest';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { startProcess } from '../../../src/hostkernel/task/start.js';
import type { Task } from '../../../src/hostkernel/task/task.js';
import { ARRAY_SCHEDULERS, ArrayQueue } from '../../../src/tools/scale/corun/array-queue.js';
import { ContentionScheduler } from '../../../src/tools/scale/corun/contention-scheduler.js';
import { parseMixes } from '../../../src/tools/scale/corun/mix.js';
import { NAS_TIMES } from '../../../src/tools/scale/corun/published.js';
import { type CorunOptions, simulateCorun } from '../../../src/tools/scale/corun/simulate.js';

const MS = 1e6;
const simulate = (mix: string, options: CorunOptions) =>
  simulateCorun(NAS_TIMES, parseMixes(mix), { runLengthNs: 1000 * MS, runs: 3, ...options });

describe.each(['cfs', 'o1', 'rsdl'] as const)('LU with EP under %s', (base) => {
  const [usual, aware, pinned] = simulate('1', { schedulers: [base] });

  it('takes, when pinned, eight times what the matrix gives for the pair', () => {
    const [lu, ep] = pinned!.programs;
    expect(lu!.seconds / (8 * 151.51)).toBeCloseTo(1, 1);
    expect(ep!.seconds / (8 * 41.78)).toBeCloseTo(1, 1);
    expect(pinned!.matchRate).toBe(1);
  });

  it('is matched by the aware scheduler nearly as well as by hand', () => {
    expect(usual!.matchRate).toBeLessThan(0.8);
    expect(aware!.matchRate).toBeGreaterThan(0.95);
    expect(aware!.improvement).toBeGreaterThan(0.8 * pinned!.improvement);
    expect(aware!.programs[0]!.variance).toBeLessThan(usual!.programs[0]!.variance);
  });
});

it('matches across several pairs of cores', () => {
  const [, aware] = simulate('2', { schedulers: ['cfs'], cores: 6, runs: 1 });
  expect(aware!.matchRate).toBeGreaterThan(0.95);
});

it('costs nothing when all programs are alike', () => {
  const [, aware] = simulate('EP:8', { schedulers: ['o1'] });
  expect(aware!.improvement).toBeCloseTo(0, 2);
});

it('cannot match with a metric that tells the programs nothing', () => {
  const [, aware] = simulate('1', { schedulers: ['o1'], accessRates: Array(9).fill(1) });
  expect(aware!.matchRate).toBeLessThan(0.8);
});

/** Starts endless tasks, and records when each is switched in on the last CPU. */
function endless(kernel: Kernel, cpus: number[]) {
  const { scheduler } = kernel;
  const tasks = cpus.map(() => startProcess(kernel, { flags: 0 }) as Task);
  const turns: [ms: number, task: number][] = [];
  scheduler.observers.push({
    switched: (cpu, _, next) =>
      cpu === scheduler.cpus.at(-1) && turns.push([scheduler.now / MS, tasks.indexOf(next!)]),
  });
  tasks.forEach((task, index) => {
    scheduler.setAffinity(task, new Set([cpus[index]!]));
    scheduler.start(task, [1e12].values());
  });
  return { tasks, turns };
}

it.each([
  ['o1', 100],
  ['rsdl', 16],
] as const)('%s takes turns every %i ms, in whole ticks', (base, ms) => {
  const kernel = new Kernel({ cpus: 1 });
  kernel.scheduler.cpus[0]!.fair = new ArrayQueue(ARRAY_SCHEDULERS[base]);
  const { turns } = endless(kernel, [0, 0, 0]);
  kernel.scheduler.engine.runFor(70 * ms * MS);
  expect(turns).toEqual(Array.from({ length: 71 }, (_, turn) => [turn * ms, turn % 3]));
});

it('holds a badly matching task back under CFS, but not much beyond 50 ms', () => {
  const kernel = new Kernel({ cpus: 2 });
  const rates = [10, 10, 1, 1, 9];
  const accessRate = (task: Task) => rates[tasks.indexOf(task)]!;
  new ContentionScheduler(kernel.scheduler, { accessRate, maxcnt: 10 });
  const { tasks, turns } = endless(kernel, [0, 0, 1, 1, 1]);
  kernel.scheduler.engine.runFor(1000 * MS);
  const times = turns.filter(([ms, task]) => task === 4 && ms > 200).map(([ms]) => ms);
  const gaps = times.slice(1).map((ms, index) => ms - times[index]!);
  expect(gaps.length).toBeGreaterThan(10);
  expect(Math.min(...gaps)).toBeGreaterThan(50);
  expect(Math.max(...gaps)).toBeLessThan(70);
});
