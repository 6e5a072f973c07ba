import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  SCHED_FIFO,
  SCHED_IDLE,
  SCHED_NORMAL,
  SCHED_RR,
} from '../../../src/abi/constants/sched.js';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { YIELD } from '../../../src/hostkernel/sched/program.js';
import { setCpuResources } from '../../../src/hostkernel/sched/resources.js';
import { Cgroup } from '../../../src/hostkernel/task/cgroup.js';
import { killProcess } from '../../../src/hostkernel/task/exit.js';
import { LocalScheduler } from '../../../src/vki/sched/local-scheduler.js';
import { Vkm } from '../../../src/vkm/vkm.js';
import { MS, nanosleep, runFor, SECOND, spawn, watch } from '../../support/sched.js';

const ns = fc.integer({ min: 1, max: 12 * MS });
const program = fc.array(fc.oneof(ns, ns, ns.map(nanosleep), fc.constant(YIELD)), { minLength: 4 });
const change = fc.oneof(
  fc.record({ kill: fc.constant(true) }),
  fc.record({ move: fc.constant(true) }),
  fc.record({ pin: fc.nat(2) }),
  fc.record({ local: fc.constantFrom('cfs', 'fifo', 'rr') }),
  fc.record({
    attributes: fc.constantFrom(
      ...[{ nice: -20 }, { nice: 19 }],
      ...[SCHED_NORMAL, SCHED_IDLE].map((policy) => ({ policy, rtPriority: 0 })),
      ...[SCHED_FIFO, SCHED_RR].map((policy) => ({ policy, rtPriority: policy })),
    ),
  }),
  fc.record({
    resources: fc.constantFrom(
      ...[{ shares: 2 }, { shares: 9000 }, { cpus: '0' }, { cpus: '1-2' }],
      ...[{ quota: 1000, period: 7000 }, { quota: 4000, period: 9000 }, { quota: -1 }],
    ),
  }),
);
const changes = fc.array(fc.tuple(fc.nat(3 * MS), fc.nat(99), fc.nat(3), change), {
  minLength: 30,
  maxLength: 60,
});

test('whatever is done to tasks and nested groups, each survivor gets exactly its work done', () => {
  fc.assert(
    fc.property(fc.array(program, { minLength: 2 }), changes, (programs, changes) => {
      const kernel = new Kernel({ cpus: 3 });
      const { scheduler, rootCgroup } = new Vkm(kernel).kernel;
      const outer = new Cgroup('outer', rootCgroup);
      const cgroups = [
        outer,
        new Cgroup('a', outer),
        new Cgroup('b', outer),
        new Cgroup('c', rootCgroup),
      ];
      watch(kernel);
      const tasks = programs.map((steps) => spawn(kernel.init, steps.values()));
      const moveTo = (n: number, cgroup: Cgroup) => {
        tasks[n]!.cgroup = cgroup;
        scheduler.cgroupChanged(tasks[n]!);
      };
      tasks.forEach((_, n) => moveTo(n, cgroups[n % cgroups.length]!));

      const killed = new Set<number>();
      for (const [delay, anyTask, anyGroup, change] of changes) {
        const [n, cgroup] = [anyTask % tasks.length, cgroups[anyGroup]!];
        const task = tasks[n]!;
        runFor(kernel, delay);
        if ('kill' in change && anyTask < 20) {
          killed.add(n);
          killProcess(task);
        }
        if ('move' in change) moveTo(n, cgroup);
        if ('pin' in change) scheduler.setAffinity(task, new Set([change.pin]));
        if ('local' in change) LocalScheduler.setPolicy(scheduler.groupOf(cgroup), change.local);
        if ('attributes' in change) scheduler.setAttributes(task, change.attributes);
        if ('resources' in change) setCpuResources(kernel, cgroup, change.resources);
        for (const { id, tasks: queued } of scheduler.cpus) {
          if (queued.some((each) => scheduler.allowedCpus(each)?.has(id) === false)) {
            expect.fail(`astray on ${id}`);
          }
        }
      }
      runFor(kernel, 100 * SECOND);

      const work = programs.map((steps) =>
        steps.reduce<number>((sum, s) => sum + (typeof s === 'number' ? s : 0), 0),
      );
      const survivors = <T>(all: T[]) => all.filter((_, n) => !killed.has(n));
      expect(survivors(tasks).map(({ exited, se }) => exited && se.runtimeNs)).toEqual(
        survivors(work),
      );
      expect([rootCgroup, ...cgroups].map((each) => scheduler.groupOf(each).load)).toEqual([
        0, 0, 0, 0, 0,
      ]);
    }),
    { seed: 1, numRuns: 150 },
  );
});
