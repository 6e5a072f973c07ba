import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { YIELD, type Steps } from '../../../src/hostkernel/sched/program.js';
import { Host } from '../../../src/runtime/host.js';
import type { SchedulerSettings } from '../../../src/vki/sched/settings.js';
import { startContainer } from '../../support/container.js';
import { compute, MS, nanosleep, runFor, SECOND, spawn, watch } from '../../support/sched.js';

function container(host: Host, scheduler: SchedulerSettings = {}, resources = {}) {
  const { init, vki, cgroup } = startContainer(
    { vki: { version: 1, scheduler }, resources },
    host,
  ).container;
  return { init, own: vki!.scheduler, group: host.kernel.scheduler.groupOf(cgroup) };
}

/** A container alone on one CPU, with tasks that start in order and each need `ms`. */
function queueOf(settings: SchedulerSettings, count: number, ms: number) {
  const host = new Host({ machine: { cpus: 1 } });
  const log = watch(host.kernel);
  const { init, own } = container(host, settings);
  const tasks = Array.from({ length: count }, () => spawn(init, compute(ms * MS)));
  const runs = () => log.map(({ task, ms }) => `${tasks.indexOf(task)}@${ms}`).join(' ');
  return { host, kernel: host.kernel, init, own, tasks, log, runs };
}

const policy = fc.constantFrom('cfs', 'fifo', 'rr', 'adaptive');

test('FIFO runs each task to its end, in order', () => {
  const { kernel, runs } = queueOf({ policy: 'fifo' }, 3, 500);
  kernel.scheduler.engine.run();
  expect(runs()).toBe('0@0 1@500 2@1000');
});

test("round robin goes by the container's own slice", () => {
  const { kernel, runs } = queueOf({ policy: 'rr', rrTimesliceMs: 20 }, 3, 30);
  kernel.scheduler.engine.run();
  expect(runs()).toBe('0@0 1@20 2@40 0@60 1@70 2@80');
});

test('under FIFO a task that wakes does not preempt, and one that yields goes last', () => {
  const { kernel, init, tasks, runs } = queueOf({ policy: 'fifo' }, 0, 0);
  tasks.push(spawn(init, [nanosleep(5 * MS), MS].values()));
  tasks.push(spawn(init, ([20 * MS, YIELD, MS] as const).values()));
  tasks.push(spawn(init, compute(10 * MS)));
  kernel.scheduler.engine.run();
  expect(runs()).toBe('0@0 1@0 2@20 0@30 1@31');
});

describe('a change of policy moves no task', () => {
  test('to FIFO: the timeline drains before the list is used', () => {
    const { kernel, init, own, tasks, log } = queueOf({}, 3, 50);
    own.setPolicy('fifo');
    const newcomer = spawn(init, compute(MS));
    expect(tasks[0]!.se.fair.queue!.timeline.nodes).toHaveLength(3);
    kernel.scheduler.engine.run();
    expect(log.map(({ ms }) => ms)).toEqual([0, 50, 100, 150]);
    expect(log[3]!.task).toBe(newcomer);
  });

  test('to CFS: the list drains, in order, before the timeline is used', () => {
    const { kernel, init, own, tasks, log } = queueOf({ policy: 'fifo' }, 3, 50);
    own.setPolicy('cfs');
    expect(tasks[0]!.se.fair.queue!.timeline.nodes).toHaveLength(0);
    spawn(init, compute(MS), { nice: -20 });
    kernel.scheduler.engine.run();
    expect(log.slice(0, 3).map(({ task }) => tasks.indexOf(task))).toEqual([0, 1, 2]);
  });

  test('the time that FIFO gave a task is not held against it', () => {
    const { kernel, own, tasks } = queueOf({}, 2, 1e6);
    own.setPolicy('fifo');
    const before = runFor(kernel, 10 * SECOND, tasks);
    own.setPolicy('cfs');
    const gained = runFor(kernel, SECOND, tasks).map((ns, n) => ns - before[n]!);
    for (const ns of gained) expect(ns / SECOND).toBeCloseTo(0.5, 1);
  });
});

test('unloading the vKM leaves FIFO tasks to stock CFS', () => {
  const { host, kernel, init, tasks } = queueOf({ policy: 'fifo' }, 2, 1e6);
  runFor(kernel, SECOND);
  host.vkm!.unloadVki(host.vkm!.vkiOf(init)!);
  host.vkm!.unload();
  expect(runFor(kernel, SECOND, tasks)[1]! / SECOND).toBeCloseTo(0.5, 1);
});

test('no task is lost under any sequence of policy changes', () => {
  const step = fc.oneof(
    fc.integer({ min: 1, max: 9 * MS }),
    fc.integer({ min: 1, max: 9 * MS }).map(nanosleep),
    fc.constant(YIELD),
  );
  const programs = fc.array(
    fc.tuple(fc.nat(1), fc.array(step, { size: 'medium', maxLength: 12 })),
    { minLength: 1, maxLength: 12 },
  );
  const changes = fc.array(fc.tuple(fc.nat(6 * MS), fc.nat(1), policy), {
    size: 'medium',
    maxLength: 40,
  });
  const quota = fc.constantFrom({}, { cpuQuota: 3000, cpuPeriod: 10_000 });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 4 }),
      quota,
      programs,
      changes,
      (cpus, resources, programs, changes) => {
        const host = new Host({ machine: { cpus } });
        const { scheduler } = host.kernel;
        watch(host.kernel);
        const both = [
          container(host, { rrTimesliceMs: 1, adaptive: { interval: 2 } }, resources),
          container(host),
        ];
        const tasks = programs.map(([which, steps]) => spawn(both[which]!.init, steps.values()));
        for (const [ns, which, next] of changes) {
          runFor(host.kernel, ns);
          both[which]!.own.setPolicy(next);
        }
        runFor(host.kernel, 10 * SECOND);

        const work = programs.map(([, steps]) =>
          steps.reduce<number>((sum, s) => sum + (typeof s === 'number' ? s : 0), 0),
        );
        expect(tasks.map(({ exited, se }) => exited && se.runtimeNs)).toEqual(work);
        expect(
          [scheduler.rootGroup, ...both.map(({ group }) => group)].map(({ load }) => load),
        ).toEqual([0, 0, 0]);
      },
    ),
    { seed: 1, numRuns: 80 },
  );
});

test('no task that others leave room for is starved, however the policy keeps changing', () => {
  function* bursts(): Steps {
    for (;;) yield* [3 * MS, nanosleep(1)];
  }
  const changes = fc.array(fc.tuple(fc.integer({ min: MS / 2, max: 9 * MS }), policy), {
    minLength: 1,
  });
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 8 }), changes, (count, changes) => {
      const { kernel, init, own } = queueOf({ rrTimesliceMs: 1 }, 0, 0);
      const tasks = Array.from({ length: count }, () => spawn(init, bursts()));
      for (let window = 1, next = 0; window <= 4; window++) {
        const before = runFor(kernel, 0, tasks);
        while (kernel.scheduler.now < window * 200 * MS) {
          const [ns, chosen] = changes[next++ % changes.length]!;
          own.setPolicy(chosen);
          runFor(kernel, ns);
        }
        expect(tasks.filter(({ se }, n) => se.runtimeNs === before[n])).toHaveLength(0);
      }
    }),
    { seed: 2, numRuns: 40 },
  );
});

test('two busy containers of equal shares each get 50% ± 2, whatever their settings', () => {
  const ns = fc.constantFrom(100_000, 3 * MS, 50 * MS, SECOND);
  const side = fc.record({
    extraTasks: fc.nat(9),
    settings: fc.record({
      policy,
      wakeupGranularityNs: fc.constantFrom(0, 3 * MS, SECOND),
      latencyNs: ns,
      minGranularityNs: ns,
      rrTimesliceMs: fc.constantFrom(1, 100, 1e6),
    }),
  });
  fc.assert(
    fc.property(fc.constantFrom(1, 2, 4, 8), side, side, (cpus, ...sides) => {
      const host = new Host({ machine: { cpus } });
      const groups = sides.map(({ settings, extraTasks }) => {
        const { init, group } = container(host, settings);
        for (let n = 0; n < cpus + extraTasks; n++) spawn(init, compute());
        return group;
      });
      runFor(host.kernel, 10 * SECOND);
      for (const { usageNs } of groups) {
        expect(Math.abs(usageNs / (10 * SECOND * cpus) - 0.5)).toBeLessThan(0.02);
      }
    }),
    { seed: 3, numRuns: 50 },
  );
});

describe('the adaptive policy', () => {
  function* cycle(rounds: number, workNs: number, sleepNs: number): Steps {
    for (let n = 0; n < rounds; n++) yield* [workNs, nanosleep(sleepNs)];
  }
  // About 10% of the CPU and 100 switches a second; then all of it and 10,000 a second.
  const calm = () => cycle(300, MS, 9 * MS);
  const frantic = () => cycle(300, MS / 10, 1);

  test.each([
    [{}, ['fifo', 'cfs']],
    [{ lowCpuPercent: 5 }, ['cfs', 'cfs']],
    [{ lowSwitches: 50 }, ['cfs', 'cfs']],
    [{ highSwitches: 20_000 }, ['fifo', 'fifo']],
    [{ highCpuPercent: 100 }, ['fifo', 'fifo']],
    [{ interval: 1000 }, ['cfs', 'cfs']],
  ])('with %o it chooses %j for a calm and then a frantic load', (adaptive, chosen) => {
    const { kernel, init, own } = queueOf({ policy: 'adaptive', adaptive }, 0, 0);
    const policies = [calm, frantic].map((program) => {
      spawn(init, program());
      kernel.scheduler.engine.run();
      return own.policy;
    });
    expect(policies).toEqual(chosen);
  });
});

describe('the settings are really used', () => {
  // The sleeper wakes with a credit of half the latency, 3 ms, and the hog has the CPU.
  test.each([
    [2 * MS, false],
    [4 * MS, true],
  ])(
    'with a wake-up granularity of %i ns, a waking task waits: %s',
    (wakeupGranularityNs, waits) => {
      const { kernel, init } = queueOf({ wakeupGranularityNs }, 1, 1e6);
      let late = NaN;
      function* sleeper(): Steps {
        const due = kernel.scheduler.now + 50 * MS + 1;
        yield nanosleep(50 * MS + 1);
        late = kernel.scheduler.now - due;
      }
      spawn(init, sleeper());
      runFor(kernel, SECOND);
      expect(late > 0).toBe(waits);
    },
  );

  test.each([
    [{ latencyNs: 100 * MS }, 52],
    [{ minGranularityNs: 30 * MS }, 32],
    [{}, 4],
  ])('with %o two tasks change every %i ms', (settings, ms) => {
    const { kernel, log } = queueOf(settings, 2, 1e6);
    runFor(kernel, SECOND);
    expect(log.at(-1)!.ms - log.at(-2)!.ms).toBe(ms);
  });
});
