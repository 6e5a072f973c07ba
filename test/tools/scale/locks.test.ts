import { describe, expect, it } from 'vitest';
import { parseDocument } from '../../../src/input/document.js';
import { parseCores } from '../../../src/tools/scale/hardware.js';
import { type LocksOptions, simulateLocks } from '../../../src/tools/scale/locks/simulate.js';
import { lockWorkloadOf, PRESETS } from '../../../src/tools/scale/locks/workload.js';

const run = (preset: keyof typeof PRESETS, cores: string, options: Partial<LocksOptions> = {}) =>
  simulateLocks(PRESETS[preset], { events: 30_000, ...options, cores: parseCores(cores) });

describe("the published study's results", () => {
  it.each([
    ['C3', 1, 17, '14-20'],
    ['C4', 1, 23, '20-26'],
    ['C3', 5, 7, '4-10'],
    ['C3', 10, 5, '2-8'],
  ] as const)('%s at latency %i peaks within 2 cores of %i', (preset, memoryLatency, at, cores) => {
    const { peaks } = run(preset, cores, { memoryLatency, events: undefined });
    expect(Math.abs(peaks[0]!.cores - at)).toBeLessThanOrEqual(2);
  });

  it('C1 peaks within 2 cores of 1 and collapses, and C2 still gains at 32', () => {
    const { peaks, points } = run('C1', '1-5,32', { events: 10_000 });
    expect(peaks[0]!.cores).toBeLessThanOrEqual(3);
    expect(points.at(-1)!.speedup).toBeLessThan(0.5);
    expect(run('C2', '24,28,32').peaks[0]!.cores).toBe(32);
  });

  it('after the collapse, the queues are at the lock and at its bank', () => {
    const { waitShare, lockQueue, bankQueues, events } = run('C3', '32').points[0]!;
    expect(waitShare).toBeCloseTo(0.7931, 1);
    expect(lockQueue).toBeGreaterThan(24);
    expect(bankQueues[0]).toBeGreaterThan(100 * bankQueues[1]!);
    const { spin, lockMiss, instruction, cacheMiss, store } = events;
    expect(spin + lockMiss).toBeGreaterThan(4 * (instruction + cacheMiss + store));
  });

  it('one bank for all does worse than one for each chip', () => {
    const speedup = (memory: 'uma' | 'numa') => run('C3', '32', { memory }).points[0]!.speedup;
    expect(speedup('uma')).toBeLessThan(0.8 * speedup('numa'));
  });
});

it('takes seven units an operation for C1 on one core', () => {
  // Two accesses to lock, two instructions and a miss inside, and two accesses to unlock.
  expect(run('C1', '1').points[0]).toMatchObject({
    speedup: 1,
    waitShare: 0,
    throughput: expect.closeTo(1e9 / (7 * 200), 3),
    microjoulesPerOperation: expect.closeTo(14, 6),
  });
});

describe('the remedies', () => {
  const [ticket] = run('C3', '32').points;

  it.each([{ locks: ['requester'] }, { schedulers: ['aware'] }] as const)(
    '%j at least doubles the throughput of a ticket lock on 32 cores, with less power',
    (remedy) => {
      const [point] = run('C3', '32', remedy).points;
      expect(point!.throughput).toBeGreaterThan(2 * ticket!.throughput);
      expect(point!.watts).toBeLessThan(ticket!.watts);
    },
  );

  it('the aware scheduler costs under 2% where there is no contention', () => {
    const options = { schedulers: ['default', 'aware'], events: 100_000 } as const;
    const [plain, aware] = run('C2', '8', options).points;
    expect(aware).toMatchObject({ lockBoundTasks: 0, specialCores: 0 });
    expect(aware!.throughput / plain!.throughput).toBeGreaterThan(0.98);
  });
});

it('gives the same result for the same seed only', () => {
  expect(run('C3', '8')).toEqual(run('C3', '8'));
  expect(run('C3', '8', { seed: 2 })).not.toEqual(run('C3', '8'));
});

it('works on 1,024 cores, where an MCS lock passes on at its fixed rate', () => {
  const { points, hardware } = run('C3', '64,1024', { locks: ['mcs'] });
  expect(hardware.chips).toBe(256);
  expect(points[1]!.speedup / points[0]!.speedup).toBeCloseTo(1, 1);
});

it('makes sections that name one lock share it', () => {
  const text = 'critical: [{interval: 1, lock: a}, {interval: 2, lock: a}, {interval: 1}]';
  const workload = lockWorkloadOf(parseDocument(text, 'w'));
  const [point] = simulateLocks(workload, { cores: [2], events: 2000 }).points;
  expect(point!.locks.map(({ name }) => name)).toEqual(['a', 'lock 3']);
});

it.each([
  ['critical: [{interval: 1, probability: 0}]', 'every section of critical has probability 0'],
  ['critical: [{interval: 1, mises: 0}]', 'did you mean "misses"'],
  ['critical:\n- {interval: 1, lock: a}\n- {interval: 1, lock: a, bank: 2}', /^w:3:.*in bank 0/],
])('refuses the workload %j', (text, message) => {
  expect(() => lockWorkloadOf(parseDocument(text, 'w'))).toThrow(message);
});

it('reads lists of cores', () => {
  expect(parseCores('8-24:8, 2,1-3')).toEqual([1, 2, 3, 8, 16, 24]);
  for (const bad of ['', '0', '4-2', '1-4:0', '1-99999999999', 'x', '1.5']) {
    expect(() => parseCores(bad)).toThrow(/core/);
  }
});
