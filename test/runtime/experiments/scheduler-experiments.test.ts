import { expect, test } from 'vitest';
import { ChromeTrace } from '../../../src/runtime/experiments/chrome-trace.js';
import { futexExperiment } from '../../../src/runtime/experiments/futex.js';
import { hackbenchExperiment } from '../../../src/runtime/experiments/hackbench.js';
import { redirectExperiment } from '../../../src/runtime/experiments/redirect.js';

test("hackbench's time is its calls and its switches, and FIFO needs fewer switches", () => {
  const { rows } = hackbenchExperiment({
    groups: [1],
    loops: [20],
    policies: ['cfs', 'fifo'],
    cpus: 1,
  });
  const [cfs, fifo] = rows as { timeMs: number; contextSwitches: number }[];
  for (const { timeMs, contextSwitches } of [cfs!, fifo!]) {
    const expected = (2 * 400 * 20 * 500 + contextSwitches * 2000) / 1e6;
    expect(timeMs / expected).toBeCloseTo(1, 1);
  }
  expect(fifo!.contextSwitches).toBeLessThan(cfs!.contextSwitches);
});

test("a neighbour's sleepers lengthen wake-ups in the shared table only", () => {
  const times = futexExperiment({ sleepers: [0, 2048] }).rows.map((row) =>
    Number(row.meanWakeupUs),
  );
  // The call, the lock, one waiter and a switch; then two strangers in each of 1,024 buckets.
  const quiet = (500 + 50 + 100 + 2000) / 1000;
  expect([times[1], times[3]]).toEqual([quiet, quiet]);
  expect(times[0]).toBeCloseTo(quiet, 2);
  expect(times[2]).toBeCloseTo(quiet + 0.2, 1);
});

test('getpid passes one hook, so its overhead is that cost over the cost of the call', () => {
  const { rows } = redirectExperiment({ syscallNs: 200, inlineNs: 10, ftraceNs: 50, trapNs: 400 });
  const overheads = rows
    .filter((row) => row.workload === 'getpid')
    .map((row) => Number(row.overheadPercent));
  overheads.forEach((percent, n) => expect(percent / [5, 25, 200][n]!).toBeCloseTo(1, 1));
});

test("a trace's slices never overlap on a CPU, and add up to the CPUs' busy time", () => {
  const trace = new ChromeTrace();
  let busyUs = () => NaN;
  hackbenchExperiment({
    ...{ groups: [1], loops: [2], policies: ['cfs'] },
    observe(kernel, label) {
      trace.watch(kernel, label);
      busyUs = () => kernel.scheduler.cpus.reduce((sum, cpu) => sum + cpu.busyNs / 1000, 0);
    },
  });
  const events: { ph: string; tid: number; ts: number; dur: number }[] = JSON.parse(
    trace.finish(),
  ).traceEvents;
  const slices = events.filter(({ ph }) => ph === 'X');
  const ends = new Map<number, number>();
  for (const { tid, ts, dur } of slices) {
    expect(ts).toBeGreaterThanOrEqual((ends.get(tid) ?? 0) - 1e-6);
    ends.set(tid, ts + dur);
  }
  expect(slices.reduce((sum, { dur }) => sum + dur, 0)).toBeCloseTo(busyUs(), 1);
});
