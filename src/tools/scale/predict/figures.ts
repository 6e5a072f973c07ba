/** A prediction as a table of suspects and a plot of speedups. */
import { describePeaks, speedupChart } from '../curve.js';
import { type Figures, fixed, percent, sheet } from '../figures.js';
import type { Prediction } from './simulate.js';

const SHOWN_CALLS = 3;

export function predictionFigures(result: Prediction): Figures {
  const { mix, bottlenecks, peaks, points } = result;
  const total = mix.reduce((sum, { count }) => sum + count, 0);
  const cores = Math.max(...points.map((point) => point.cores));
  const rows = bottlenecks.map((suspect) => ({
    ...suspect,
    likely: suspect.likely ? 'yes' : 'no',
    calls: suspect.calls.slice(0, SHOWN_CALLS).join(' '),
  }));
  const table = sheet(rows, [
    ['kernel', 'kernel'],
    ['lock', 'lock'],
    ['likely'],
    ['waitShare', 'waiting', percent],
    ['perThousandCalls', 'taken/1000 calls', fixed(1)],
    ['calls', 'mostly by'],
    ['protects'],
  ]);
  const verdicts = peaks.flatMap(({ kernel }) => {
    const likely = bottlenecks.filter((suspect) => suspect.kernel === kernel && suspect.likely);
    if (likely.length === 0) return [`${kernel}: no likely bottleneck among its profile's locks.`];
    return likely.map(
      ({ lock, protects }) =>
        `${kernel}: ${lock} is a likely bottleneck${protects ? ` (${protects})` : ''}.`,
    );
  });
  const nameOf = ({ kernel }: { kernel: string }): string => kernel;
  const copies = `${cores} cores each making the mix of the trace's ${total} calls`;
  return {
    blocks: [
      `Simulated, with assumed costs: ${copies}.`,
      ...(rows.length > 0 ? [table] : []),
      describePeaks(result, nameOf),
      verdicts.join('\n'),
    ],
    csv: table,
    chart: {
      ...speedupChart(result, nameOf),
      title: "Predicted scaling of the trace's syscall mix",
      subtitle: `Simulated, with assumed costs, from ${total} calls`,
    },
  };
}
