/**
 * What it costs to reach the vKM by an inline hook, by ftrace and by a trap. The cost of one
 * redirection is an input; how many a workload causes comes from running it.
 */
import type { Kernel } from '../../hostkernel/kernel.js';
import { NS_PER_MS } from '../../hostkernel/sched/tunables.js';
import { InlineHooks, type HookName, type Patches } from '../../vkm/inline-hooks.js';
import type { WorkloadConfig } from '../container/spec.js';
import type { Experiment, ExperimentOptions } from './experiment.js';
import { finish, hardwareOf, newHost, start } from './setup.js';

const FILE = '/srv/www/static/index.html';

/** None has tasks that compete, since a change of timing would then change the schedule too. */
const WORKLOADS: Readonly<Record<string, WorkloadConfig>> = {
  getpid: { name: 'repeat', calls: ['getpid()'] },
  'open+close': { name: 'repeat', calls: [`openat(AT_FDCWD, "${FILE}", O_RDONLY)`, 'close(3)'] },
  futex: { name: 'futex' },
};

export const redirectExperiment: Experiment = (options) => {
  // Assumed: one jump; two calls with the registers saved and restored; a breakpoint exception.
  const { inlineNs = 2, ftraceNs = 50, trapNs = 1000 } = options;
  const mechanisms = Object.entries({ inline: inlineNs, ftrace: ftraceNs, trap: trapNs });
  const rows = Object.entries(WORKLOADS).flatMap(([workload, config]) => {
    const free = measure(options, `${workload}, free`, config, 0);
    return mechanisms.map(([mechanism, costNs]) => {
      const run = measure(options, `${workload}, ${mechanism}`, config, costNs);
      const overheadPercent = Number((100 * (run.timeMs / free.timeMs - 1)).toFixed(3));
      return { workload, mechanism, ...run, overheadPercent };
    });
  });

  return {
    title: 'The cost of reaching the vKM, against redirection for free',
    parameters: { ...hardwareOf(options), inlineNs, ftraceNs, trapNs },
    columns: [
      { key: 'workload', heading: 'workload' },
      { key: 'mechanism', heading: 'mechanism' },
      { key: 'hooksPerCall', heading: 'hooks per call', digits: 2 },
      { key: 'timeMs', heading: 'time (ms)', digits: 3 },
      { key: 'overheadPercent', heading: 'overhead (%)', digits: 1 },
    ],
    rows,
    chart: {
      kind: 'bar',
      title: 'The cost of reaching the vKM',
      xLabel: 'workload',
      yLabel: 'overhead (%)',
      series: mechanisms.map(([name]) => ({
        name,
        points: rows
          .filter(({ mechanism }) => mechanism === name)
          .map((row) => ({ x: row.workload, y: row.overheadPercent })),
      })),
    },
  };
};

function measure(
  options: ExperimentOptions,
  label: string,
  workload: WorkloadConfig,
  costNs: number,
): { timeMs: number; hooksPerCall: number } {
  const host = newHost(options, label);
  const started = start(host, { id: 'redirect', files: { [FILE]: { content: '' } } }, workload);
  const counts = chargeHooks(host.kernel, host.vkm?.hooks.names ?? [], costNs);
  const timeMs = finish(started).elapsedNs / NS_PER_MS;
  return { timeMs, hooksPerCall: counts.hooks / counts.calls };
}

/** Counts entries to the hooked functions. The next call to return pays for those since the last. */
function chargeHooks(
  kernel: Kernel,
  names: readonly HookName[],
  costNs: number,
): { hooks: number; calls: number } {
  const counts = { hooks: 0, calls: 0 };
  let paid = 0;
  const counted =
    (original: (...args: unknown[]) => unknown) =>
    (...args: unknown[]): unknown => {
      counts.hooks++;
      return original(...args);
    };
  const patches = Object.fromEntries(names.map((name) => [name, counted]));
  new InlineHooks(kernel.text).install(patches as Patches);
  kernel.observers.add({
    syscall({ task }) {
      counts.calls++;
      kernel.scheduler.charge(task, (counts.hooks - paid) * costNs);
      paid = counts.hooks;
    },
  });
  return counts;
}
