import { describe, expect, test } from 'vitest';
import { SCHED_BATCH, SCHED_FIFO, SCHED_IDLE, SCHED_RR } from '../../../src/abi/constants/sched.js';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { PARK, SPIN, YIELD, type Steps } from '../../../src/hostkernel/sched/program.js';
import { setCpuResources, type CpuResources } from '../../../src/hostkernel/sched/resources.js';
import { Cgroup } from '../../../src/hostkernel/task/cgroup.js';
import { killProcess } from '../../../src/hostkernel/task/exit.js';
import { forkTask } from '../../../src/hostkernel/task/fork.js';
import type { Task } from '../../../src/hostkernel/task/task.js';
import { compute, MS, nanosleep, runFor, SECOND, spawn, watch } from '../../support/sched.js';

function inGroup(parent: Task, name: string, resources: CpuResources = {}) {
  const cgroup = new Cgroup(name, parent.cgroup);
  setCpuResources(parent.kernel, cgroup, resources);
  return forkTask(parent, { flags: 0, cgroup }) as Task;
}

const hogs = (parent: Task, count: number) =>
  Array.from({ length: count }, () => spawn(parent, compute()));
const usage = ({ kernel, cgroup }: Task) => kernel.scheduler.groupOf(cgroup).usageNs;
const error = (measured: number, expected: number) => Math.abs(measured / expected - 1);

describe('CFS', () => {
  test.each([
    [{ nice: 5 }, 335],
    [{ nice: -5 }, 3121],
    [{ nice: 19 }, 15],
    [{ policy: SCHED_BATCH }, 1024],
    [{ policy: SCHED_IDLE }, 3],
  ])('nice 0 against %o splits a CPU 1024:%i', (attributes, weight) => {
    const kernel = new Kernel({ cpus: 1 });
    const tasks = [spawn(kernel.init, compute()), spawn(kernel.init, compute(), attributes)];
    const [plain, other] = runFor(kernel, weight < 100 ? 200 * SECOND : 10 * SECOND, tasks);
    expect(error(plain! / other!, 1024 / weight)).toBeLessThan(0.02);
  });

  test('two tasks change at the first tick after half the latency', () => {
    const kernel = new Kernel({ cpus: 1 });
    kernel.scheduler.tunables.latencyNs = 20 * MS;
    const log = watch(kernel);
    hogs(kernel.init, 2);
    runFor(kernel, 100 * MS);
    const last = log.slice(-4).map(({ ms }) => ms);
    expect(last.slice(1).map((ms, n) => ms - last[n]!)).toEqual([12, 12, 12]);
  });

  test.each([
    ['an ordinary task preempts at once', {}, 0],
    ['a batch task waits for a tick', { policy: SCHED_BATCH }, 1],
  ])('on waking, %s', (_, attributes, waits) => {
    const kernel = new Kernel({ cpus: 1 });
    watch(kernel);
    let late = NaN;
    function* sleeper(): Steps {
      const from = kernel.scheduler.now;
      yield nanosleep(50 * MS + 1);
      late = kernel.scheduler.now - from - (50 * MS + 1);
    }
    hogs(kernel.init, 1);
    spawn(kernel.init, sleeper(), attributes);
    runFor(kernel, SECOND);
    expect(Math.sign(late)).toBe(waits);
  });

  test('a long sleep earns no more than half the latency', () => {
    const kernel = new Kernel({ cpus: 1 });
    function* late(): Steps {
      yield nanosleep(5 * SECOND);
      yield* compute();
    }
    hogs(kernel.init, 1);
    const [ran] = runFor(kernel, 6 * SECOND, [spawn(kernel.init, late())]);
    expect(error(ran!, SECOND / 2)).toBeLessThan(0.02);
  });

  test('yielding lets the other task go first', () => {
    const kernel = new Kernel({ cpus: 1 });
    const log = watch(kernel);
    function* polite(): Steps {
      for (let n = 0; n < 3; n++) yield* [1000, YIELD] as const;
    }
    kernel.scheduler.tunables.wakeupGranularityNs = 10 * MS;
    const tasks = [spawn(kernel.init, polite()), spawn(kernel.init, polite())];
    kernel.scheduler.engine.run();
    expect(
      log
        .slice(0, 6)
        .map(({ task }) => tasks.indexOf(task))
        .join(''),
    ).toMatch(/^(010101|101010)$/);
  });
});

describe('groups', () => {
  test('shares divide a CPU whatever the number of tasks, at every level', () => {
    const kernel = new Kernel({ cpus: 1 });
    const [a, b] = [inGroup(kernel.init, 'a', { shares: 3072 }), inGroup(kernel.init, 'b')];
    const [inner, other] = [inGroup(a, 'inner', { shares: 2048 }), inGroup(a, 'other')];
    hogs(inner, 1);
    hogs(other, 5);
    hogs(b, 9);
    runFor(kernel, 20 * SECOND);
    expect([inner, other, b].map((task) => Math.round(usage(task) / SECOND))).toEqual([10, 5, 5]);
  });

  test.each([
    [1, 20_000, 0.2],
    [4, 20_000, 0.2],
    [4, 150_000, 1.5],
    [1, 1000, 0.01],
  ])('%i tasks with a quota of %i µs in 100 ms get %f CPUs', (count, quota, cpus) => {
    const kernel = new Kernel({ cpus: 4 });
    const group = inGroup(kernel.init, 'limited', { quota });
    hogs(inGroup(group, 'below'), count);
    runFor(kernel, 30 * SECOND);
    expect(error(usage(group), cpus * 30 * SECOND)).toBeLessThan(0.02);
  });

  test('lifting a quota lets a throttled group run at once', () => {
    const kernel = new Kernel({ cpus: 1 });
    const group = inGroup(kernel.init, 'limited', { quota: 8000 });
    const tasks = hogs(group, 1);
    expect(runFor(kernel, 50 * MS, tasks)).toEqual([8 * MS]);
    setCpuResources(kernel, group.cgroup, { quota: -1 });
    expect(runFor(kernel, 50 * MS, tasks)).toEqual([58 * MS]);
  });

  test('narrowing a cpuset moves running tasks', () => {
    const kernel = new Kernel({ cpus: 4 });
    const group = inGroup(kernel.init, 'pinned');
    hogs(group, 4);
    runFor(kernel, SECOND);
    setCpuResources(kernel, group.cgroup, { cpus: '1,3' });
    runFor(kernel, SECOND);
    expect(kernel.scheduler.cpus.map(({ busyNs }) => busyNs / SECOND)).toEqual([1, 2, 1, 2]);
  });

  test.each([{ quota: 999 }, { period: 2e6 }, { cpus: '4' }, { cpus: '2-1' }, { cpus: 'x' }])(
    'refuses %o',
    (resources) => {
      const { init } = new Kernel({ cpus: 4 });
      expect(() => inGroup(init, 'bad', resources)).toThrow(/CPU/);
    },
  );
});

describe('balancing', () => {
  test('three tasks share two CPUs by taking turns', () => {
    const kernel = new Kernel({ cpus: 2 });
    const times = runFor(kernel, 30 * SECOND, hogs(kernel.init, 3));
    for (const ns of times) expect(error(ns, 20 * SECOND)).toBeLessThan(0.1);
  });

  test.each([
    [undefined, [1, 1, 1, 1]],
    [[[0, 1]], [1, 1, 0, 0]],
    [[], [1, 0, 0, 0]],
  ])('with domains %j, tasks piled on CPU 0 spread to %j', (domains, busy) => {
    const kernel = new Kernel({ cpus: 4 });
    const { scheduler } = kernel;
    if (domains) scheduler.balancer.setDomains(domains);
    for (const task of hogs(kernel.init, 4)) scheduler.migrate(task, scheduler.cpus[0]!);
    runFor(kernel, SECOND);
    expect(scheduler.cpus.map(({ busyNs }) => Math.round(busyNs / SECOND))).toEqual(busy);
  });

  test('1,024 CPUs run 2,048 tasks in the time of two', () => {
    const kernel = new Kernel({ cpus: 1024 });
    watch(kernel);
    for (let n = 0; n < 2048; n++) spawn(kernel.init, compute(20 * MS));
    kernel.scheduler.engine.run();
    expect(kernel.scheduler.now).toBe(40 * MS);
  });
});

describe('the real-time class', () => {
  const fifo = (rtPriority: number) => ({ policy: SCHED_FIFO, rtPriority });

  test('runs by priority, and a preempted task keeps its place', () => {
    const kernel = new Kernel({ cpus: 1 });
    const log = watch(kernel);
    const tasks = [{}, fifo(1), fifo(1)].map((each) => spawn(kernel.init, compute(30 * MS), each));
    runFor(kernel, 10 * MS);
    tasks.push(spawn(kernel.init, compute(30 * MS), fifo(2)));
    kernel.scheduler.engine.run();
    expect(log.map(({ task, ms }) => `${tasks.indexOf(task)}@${ms}`).join(' ')).toBe(
      '1@0 3@10 1@40 2@60 0@90',
    );
  });

  test('round robin changes every 100 ms', () => {
    const kernel = new Kernel({ cpus: 1 });
    const log = watch(kernel);
    for (let n = 0; n < 2; n++) spawn(kernel.init, compute(), { policy: SCHED_RR, rtPriority: 1 });
    runFor(kernel, 350 * MS);
    expect(log.map(({ ms }) => ms)).toEqual([0, 100, 200, 300]);
  });

  test('leaves 5% to other tasks', () => {
    const kernel = new Kernel({ cpus: 1 });
    const tasks = [spawn(kernel.init, compute()), spawn(kernel.init, compute(), fifo(99))];
    expect(error(runFor(kernel, 20 * SECOND, tasks)[0]!, SECOND)).toBeLessThan(0.02);
  });
});

describe('programs and scripts', () => {
  test('work queued for a script task takes exactly its time, and an idle one none', () => {
    const { scheduler, init } = new Kernel({ cpus: 1 });
    const [a, b] = [forkTask(init, { flags: 0 }) as Task, forkTask(init, { flags: 0 }) as Task];
    scheduler.compute(a, 30 * MS);
    scheduler.compute(b, 20 * MS);
    expect([scheduler.now, scheduler.isBusy(a)]).toEqual([0, true]);
    expect(scheduler.runUntil(() => !scheduler.isBusy(a) && !scheduler.isBusy(b))).toBe(true);
    expect(scheduler.runUntil(() => false)).toBe(false);
    expect([scheduler.now, a.se.runtimeNs, b.se.runtimeNs]).toEqual([50 * MS, 30 * MS, 20 * MS]);
  });

  test.each([
    [SPIN, 7 * MS],
    [PARK, 0],
  ] as const)('%s lasts until it is resumed', (step, runtimeNs) => {
    const kernel = new Kernel({ cpus: 1 });
    const { scheduler } = kernel;
    watch(kernel);
    const task = spawn(kernel.init, [step].values());
    expect(scheduler.runUntil(() => task.exited)).toBe(false);
    scheduler.engine.after(7 * MS, () => scheduler.resume(task));
    expect(scheduler.runUntil(() => task.exited)).toBe(true);
    expect([scheduler.now, task.se.runtimeNs]).toEqual([7 * MS, runtimeNs]);
  });

  test('a task with preemption disabled keeps its CPU until it enables it', () => {
    const kernel = new Kernel({ cpus: 1 });
    const log = watch(kernel);
    function* holder(): Steps {
      task.se.preemptCount++;
      yield 101 * MS;
      task.se.preemptCount--;
      yield MS;
    }
    const task: Task = spawn(kernel.init, holder());
    runFor(kernel, MS);
    spawn(kernel.init, compute(MS));
    kernel.scheduler.engine.run();
    expect(log[1]!.ms).toBe(101);
  });

  test('a change of speed re-times the work in flight', () => {
    const kernel = new Kernel({ cpus: 1 });
    watch(kernel);
    const task = spawn(kernel.init, compute(10 * MS));
    runFor(kernel, 6 * MS);
    kernel.scheduler.setSpeed(task, 0.5);
    kernel.scheduler.engine.run();
    expect(kernel.scheduler.now).toBe(14 * MS);
  });

  test('killed tasks leave nothing to wait for', () => {
    const kernel = new Kernel({ cpus: 1 });
    const tasks = [...hogs(kernel.init, 2), spawn(kernel.init, [nanosleep(9 * SECOND)].values())];
    runFor(kernel, 50 * MS);
    for (const task of tasks) killProcess(task);
    kernel.scheduler.engine.run();
    expect(kernel.scheduler.now).toBe(50 * MS);
  });
});
