/** hackbench in a container, under each local policy. */
import { NS_PER_MS, NS_PER_US } from '../../hostkernel/sched/tunables.js';
import type { Experiment } from './experiment.js';
import { finish, hardwareOf, newHost, start } from './setup.js';

export const hackbenchExperiment: Experiment = (options) => {
  const { groups = [1, 4], loops = [10, 50, 200], policies = ['cfs', 'fifo', 'rr'] } = options;
  const cases = groups.flatMap((group) =>
    loops.flatMap((loop) => policies.map((policy) => ({ groups: group, loops: loop, policy }))),
  );
  const totalWork = cases.reduce((sum, each) => sum + each.groups * each.loops, 0);
  let workDone = 0;

  const rows = cases.map(({ policy, ...size }) => {
    const host = newHost(options, `${policy}, ${size.groups} groups, ${size.loops} loops`);
    const config = { id: 'hackbench', vki: { version: 1, scheduler: { policy } } } as const;
    const measures = finish(start(host, config, { name: 'hackbench', ...size }));
    options.onProgress?.((workDone += size.groups * size.loops) / totalWork);
    return {
      ...size,
      policy,
      timeMs: measures.elapsedNs / NS_PER_MS,
      contextSwitches: measures.contextSwitches,
      meanWakeupUs: measures.meanWakeupNs / NS_PER_US,
      maxWakeupUs: measures.maxWakeupNs / NS_PER_US,
    };
  });

  return {
    title: 'hackbench under each local policy',
    parameters: hardwareOf(options),
    columns: [
      { key: 'groups', heading: 'groups' },
      { key: 'loops', heading: 'loops' },
      { key: 'policy', heading: 'policy' },
      { key: 'timeMs', heading: 'time (ms)', digits: 1 },
      { key: 'contextSwitches', heading: 'switches' },
      { key: 'meanWakeupUs', heading: 'mean wake-up (µs)', digits: 1 },
      { key: 'maxWakeupUs', heading: 'longest (µs)', digits: 1 },
    ],
    rows,
    chart: {
      kind: 'bar',
      title: 'hackbench under each local policy',
      xLabel: 'groups × loops',
      yLabel: 'run time (ms)',
      series: policies.map((name) => ({
        name,
        points: rows
          .filter(({ policy }) => policy === name)
          .map((row) => ({ x: `${row.groups} × ${row.loops}`, y: row.timeMs })),
      })),
    },
  };
};
