/** Scalability values as a table and a plot. */
import { amount, type Figures, percent, sheet } from '../figures.js';
import type { Bottlenecks } from './rank.js';

const PLOTTED = 10;

export function bottleneckFigures({ unit, functions }: Omit<Bottlenecks, 'warnings'>): Figures {
  const ranked = functions.map((row, index) => ({ ...row, rank: index + 1 }));
  const table = sheet(ranked, [
    ['rank', '#'],
    ['name', 'function'],
    ['location', functions.some(({ location }) => location) ? 'location' : undefined],
    ['ts', 'Ts', amount],
    ['tm', 'Tm', amount],
    ['value', 'value', amount],
    ['weight', 'weight', (weight) => `${(weight * 100).toFixed(2)}%`],
  ]);
  const covered = functions.reduce((sum, { weight }) => sum + weight, 0);
  const measure = unit === '%' ? '% of the profile' : `${unit} per unit of work`;
  const legend = `Ts and Tm: ${measure}, on one core and on many. Value: Tm - Ts.`;
  const verdict =
    covered > 0
      ? `These functions account for ${percent(covered)} of the time lost.`
      : 'No function takes longer on many cores.';
  const top = ranked.slice(0, PLOTTED);
  return {
    blocks: [table, `${legend}\n${verdict}`],
    csv: table,
    chart: {
      kind: 'bar',
      title: `${unit === '%' ? 'Share of the profile' : 'Time per unit of work'}, on one core and on many`,
      subtitle: top.map(({ rank, name }) => `${rank}=${name.slice(0, 40)}`).join(', '),
      xLabel: 'function, by scalability value',
      yLabel: unit,
      series: [
        { name: 'Ts, one core', points: top.map(({ rank, ts }) => ({ x: rank, y: ts })) },
        { name: 'Tm, many cores', points: top.map(({ rank, tm }) => ({ x: rank, y: tm })) },
      ],
    },
  };
}
