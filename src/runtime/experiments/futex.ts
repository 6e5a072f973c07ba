/** How long a container's futex wake-ups take beside a noisy neighbour, with each kind of table. */
import { DEFAULT_COSTS, NS_PER_US } from '../../hostkernel/sched/tunables.js';
import { InputError } from '../../input/errors.js';
import type { Measures } from '../workloads/meter.js';
import type { Experiment, ExperimentOptions } from './experiment.js';
import { finish, hardwareOf, newHost, start } from './setup.js';

const TABLES = ['shared', 'private'] as const;
const ROUNDS = 1000;
/** More rounds than the neighbour can get through while it is measured against. */
const NEIGHBOUR_ROUNDS = 10_000_000;

export const futexExperiment: Experiment = (options) => {
  const { sleepers: counts = [0, 2000, 8000, 16000] } = options;
  const hardware = hardwareOf(options);
  if (hardware.cpus < 2) throw new InputError('the futex experiment needs at least 2 CPUs');
  const rows = counts.flatMap((sleepers, index) => {
    options.onProgress?.(index / counts.length);
    return TABLES.map((table) => {
      const { meanHandoffNs = 0, maxHandoffNs = 0 } = measure(options, sleepers, table);
      const [meanWakeupUs, maxWakeupUs] = [meanHandoffNs / NS_PER_US, maxHandoffNs / NS_PER_US];
      return { sleepers, table, meanWakeupUs, maxWakeupUs };
    });
  });

  const { futexLockNs, futexWaiterNs } = DEFAULT_COSTS;
  return {
    title: 'Futex wake-ups beside a noisy neighbour',
    parameters: { ...hardware, futexLockNs, futexWaiterNs, rounds: ROUNDS },
    columns: [
      { key: 'sleepers', heading: "neighbour's sleepers" },
      { key: 'table', heading: 'table' },
      { key: 'meanWakeupUs', heading: 'mean wake-up (µs)', digits: 2 },
      { key: 'maxWakeupUs', heading: 'longest (µs)', digits: 2 },
    ],
    rows,
    chart: {
      kind: 'line',
      title: 'Futex wake-ups beside a noisy neighbour',
      xLabel: "neighbour's sleeping threads",
      yLabel: 'mean wake-up (µs)',
      series: TABLES.map((name) => ({
        name: `${name} table`,
        points: rows
          .filter(({ table }) => table === name)
          .map((row) => ({ x: row.sleepers, y: row.meanWakeupUs })),
      })),
    },
  };
};

/** Each container has half of the CPUs, so that the table is all that they share. */
function measure(options: ExperimentOptions, sleepers: number, table: string): Measures {
  const host = newHost(options, `${table} table, ${sleepers} sleepers`);
  const { scheduler } = host.kernel;
  const cpus = [...scheduler.cpus.keys()];
  const half = cpus.length >> 1;
  const neighbour = start(
    host,
    { id: 'neighbour', resources: { cpus: cpus.slice(half).join() } },
    { name: 'futex', sleepers, loops: NEIGHBOUR_ROUNDS },
  );
  scheduler.runUntil(() => neighbour.meter.handoffs.count > 0);
  const vki = { version: 1, isolate: table === 'private' ? (['futex'] as const) : [] } as const;
  const config = { id: 'victim', resources: { cpus: cpus.slice(0, half).join() }, vki };
  return finish(start(host, config, { name: 'futex', loops: ROUNDS }));
}
