/** How fast the scheduler is simulated, and whether that depends on the number of tasks. */
import type { Steps } from '../src/hostkernel/sched/program.js';
import { forkTask } from '../src/hostkernel/task/fork.js';
import { createContainer, newHost, start } from '../src/runtime/experiments/setup.js';
import type { Host } from '../src/runtime/host.js';
import { syscall } from '../src/runtime/workloads/workload.js';
import { report } from './support/harness.js';

const ROUNDS = 3;
const LOOPS = 10;
const TARGET_NS_PER_SWITCH = 1000;

interface Cost {
  readonly perEvent: number;
  readonly perSwitch: number;
}

// The first round only warms up.
const results = Array.from({ length: ROUNDS + 1 }, () => ({
  yielding: yielding(),
  single: hackbench(1, 200),
  small: mean(Array.from({ length: 10 }, () => hackbench(20, LOOPS))),
  large: hackbench(200, LOOPS),
})).slice(1);
const best = (name: keyof (typeof results)[number], measure: keyof Cost): number =>
  Math.min(...results.map((result) => result[name][measure]));

report('scheduler, in CPU time', [
  {
    name: 'a context switch by sched_yield, against a million a second',
    measured: best('yielding', 'perSwitch'),
    baseline: TARGET_NS_PER_SWITCH,
    unit: 'ns',
    target: 1,
  },
  {
    name: 'a switch in hackbench with 1 group, with its pipe calls',
    measured: best('single', 'perSwitch'),
    baseline: TARGET_NS_PER_SWITCH,
    unit: 'ns',
  },
  {
    name: 'a hackbench event, with 200 groups against 20',
    measured: best('large', 'perEvent'),
    baseline: best('small', 'perEvent'),
    unit: 'ns',
    target: 2,
  },
]);

/** Sixteen processes in a container on four CPUs, each making sched_yield through its vKI. */
function yielding(): Cost {
  const host = newHost({}, 'yield');
  const { init } = createContainer(host, { id: 'yield' });
  const request = syscall('sched_yield');
  function* forever(): Steps {
    for (;;) yield request;
  }
  for (let n = 0; n < 16; n++) {
    const task = forkTask(init, { flags: 0 });
    if (typeof task === 'string') throw new Error(`fork failed: ${task}`);
    host.kernel.scheduler.start(task, forever());
  }
  return costOf(host, () => host.kernel.scheduler.now > 5e8);
}

/** The whole run, with its forks and exits. */
function hackbench(groups: number, loops: number): Cost {
  const host = newHost({}, 'hackbench');
  const { container } = start(host, { id: 'hackbench' }, { name: 'hackbench', groups, loops });
  return costOf(host, () => container.init.exited);
}

/** Ten small runs send as many messages as one large one, and fork as many tasks. */
function mean(costs: readonly Cost[]): Cost {
  const of = (measure: keyof Cost): number =>
    costs.reduce((sum, cost) => sum + cost[measure], 0) / costs.length;
  return { perEvent: of('perEvent'), perSwitch: of('perSwitch') };
}

function costOf({ kernel: { scheduler } }: Host, done: () => boolean): Cost {
  const before = process.cpuUsage();
  if (!scheduler.runUntil(done)) throw new Error('the workload stalled');
  const { user, system } = process.cpuUsage(before);
  const ns = (user + system) * 1000;
  const switches = scheduler.cpus.reduce((sum, cpu) => sum + cpu.switches, 0);
  return { perEvent: ns / scheduler.engine.events, perSwitch: ns / switches };
}
