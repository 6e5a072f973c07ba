/** A sweep as tables and a plot, with the lock statistics of its largest run. */
import { counted } from '../../../output/counted.js';
import { describePeaks, speedupChart } from '../curve.js';
import { amount, type Figures, fixed, percent, sheet } from '../figures.js';
import { describeHardware } from '../hardware.js';
import { lockSheet } from '../lock-table.js';
import type { SweepResult, SweepSetup } from './simulate.js';

export function sweepFigures(result: SweepResult): Figures {
  const { points, peaks, benchmark, hardware, containers } = result;
  const ifVaried = (key: keyof SweepSetup, heading: string = key): string | undefined =>
    new Set(peaks.map((setup) => setup[key])).size > 1 ? heading : undefined;
  const rows = points.map((point) => ({
    ...point,
    throughputPerCore: point.throughput / point.cores,
    topLock: point.locks.find(({ waitNs }) => waitNs > 0)?.name,
  }));
  const table = sheet(rows, [
    ['kernel', ifVaried('kernel')],
    ['lock', ifVaried('lock')],
    ['scheduler', ifVaried('scheduler')],
    ['isolation', ifVaried('isolation', 'locks')],
    ['cores', 'cores'],
    ['speedup', 'speedup', fixed(2)],
    ['waitShare', 'waiting', percent],
    ['idleShare', 'idle', percent],
    ['throughput'],
    ['throughputPerCore', 'ops/s a core', amount],
    ['microjoulesPerOperation', 'µJ/op', amount],
    ['topLock', 'most waited for'],
  ]);
  const most = Math.max(...points.map(({ cores }) => cores));
  const statistics = points
    .filter(({ cores }) => cores === most)
    .flatMap((point) => {
      const title = `lock_stat of ${nameOf(point)}, on ${counted(most, 'core')}:`;
      return point.locks.length > 0 ? [title, lockSheet(point.locks)] : [`${title} no lock taken.`];
    });
  const where = containers ? ` in ${counted(containers, 'container')}` : '';
  const machine = describeHardware(hardware);
  return {
    blocks: [
      `Simulated, with assumed costs: ${benchmark}${where} on ${machine}.`,
      table,
      ...statistics,
      describePeaks(result, nameOf),
    ],
    csv: table,
    chart: {
      ...speedupChart(result, nameOf),
      title: `${benchmark}${where}`,
      subtitle: `Simulated, with assumed costs, on ${machine}`,
    },
  };
}

function nameOf({ kernel, lock, scheduler, isolation }: SweepSetup): string {
  return [
    kernel,
    lock !== 'native' && `${lock} locks`,
    scheduler === 'aware' && 'aware scheduler',
    isolation === 'shared' && 'locks shared',
    isolation === 'private' && 'locks private to each vKI',
  ]
    .filter(Boolean)
    .join(', ');
}
