/** The lock-thrashing experiment as tables and a plot. */
import { describePeaks, speedupChart } from '../curve.js';
import { amount, type Figures, fixed, percent, sheet } from '../figures.js';
import { describeHardware } from '../hardware.js';
import type { LockSetup, LocksResult } from './simulate.js';

export function locksFigures(result: LocksResult): Figures {
  const { points, peaks, workload, hardware } = result;
  const rows = points.map(({ events, bankQueues, ...point }) => {
    const all = Object.values(events).reduce((sum, count) => sum + count);
    return {
      ...point,
      bankQueue: Math.max(...bankQueues),
      instructionShare: events.instruction / all,
      cacheMissShare: events.cacheMiss / all,
      lockMissShare: events.lockMiss / all,
      storeShare: events.store / all,
      spinShare: events.spin / all,
    };
  });
  const several = peaks.length > 1;
  const aware = peaks.some(({ scheduler }) => scheduler === 'aware');
  const whole = (share: number): string => `${Math.round(share * 100)}%`;
  const table = sheet(rows, [
    ['lock', several ? 'lock' : undefined],
    ['scheduler', several && aware ? 'scheduler' : undefined],
    ['cores', 'cores'],
    ['speedup', 'speedup', fixed(2)],
    ['waitShare', 'waiting', percent],
    ['throughput'],
    ['idleShare'],
    ['specialCores', aware ? 'set' : undefined],
    ['lockQueue', 'lock-q', fixed(2)],
    ['bankQueue', 'bank-q', fixed(2)],
    ['instructionShare', 'instr', whole],
    ['cacheMissShare', 'miss', whole],
    ['lockMissShare', 'lock-miss', whole],
    ['storeShare', 'store', whole],
    ['spinShare', 'spin', whole],
    ['watts', 'W', fixed(0)],
    ['microjoulesPerOperation', 'µJ/op', amount],
  ]);
  const machine = describeHardware(hardware);
  return {
    blocks: [
      `Simulated: workload ${workload} on ${machine}.`,
      table,
      describePeaks(result, nameOf),
    ],
    csv: table,
    chart: {
      ...speedupChart(result, nameOf),
      title: `Lock contention in workload ${workload}`,
      subtitle: `Simulated on ${machine}`,
    },
  };
}

function nameOf({ lock, scheduler }: LockSetup): string {
  return scheduler === 'aware' ? `${lock}, aware scheduler` : lock;
}
