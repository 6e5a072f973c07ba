import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Engine, Timer } from '../../../src/hostkernel/sched/engine.js';

test('timers fire by time, then in the order armed, unless cancelled', () => {
  const timers = fc.array(fc.record({ delay: fc.nat(20), cancelled: fc.boolean() }), {
    size: 'medium',
  });
  fc.assert(
    fc.property(timers, (specs) => {
      const engine = new Engine();
      const fired: number[][] = [];
      const armed = specs.map(({ delay }, n) =>
        engine.after(delay, () => fired.push([engine.now, n])),
      );
      specs.forEach(({ cancelled }, n) => cancelled && engine.cancel(armed[n]!));
      engine.run();
      const kept = specs.flatMap(({ delay, cancelled }, n) => (cancelled ? [] : [[delay, n]]));
      expect(fired).toEqual(kept.sort((a, b) => a[0]! - b[0]!));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a daemon fires during a run but does not keep it going', () => {
  const engine = new Engine();
  let fired = 0;
  const daemon = new Timer(() => (fired++, engine.arm(daemon, 10)), { daemon: true });
  engine.arm(daemon, 10);
  engine.after(35, () => undefined);
  expect(engine.runUntil(() => false)).toBe(false);
  expect([engine.now, fired]).toEqual([35, 3]);
  engine.runFor(20);
  expect([engine.now, fired]).toEqual([55, 5]);
});

test('arming a pending timer moves it, and skipping time puts it off', () => {
  const engine = new Engine();
  const times: number[] = [];
  const timer = engine.after(5, () => times.push(engine.now));
  engine.arm(timer, 8);
  engine.skip(100);
  engine.run();
  expect(times).toEqual([108]);
});
