/** The co-run analysis and schedules as tables and a plot. */
import type { Chart } from '../../../output/plot.js';
import { amount, type Figures, fixed, percent, sheet } from '../figures.js';
import type { CorunAnalysis } from './analysis.js';
import type { Schedule } from './simulate.js';

export function corunFigures(analysis: CorunAnalysis, schedules: readonly Schedule[]): Figures {
  const programs = sheet(analysis.programs, [
    ['name', 'program'],
    ['intensity', 'intensity', fixed(3)],
    ['sensitivity', 'sensitivity', fixed(3)],
    ['class', 'bound by'],
  ]);
  const metrics = sheet(analysis.metrics, [
    ['name', 'metric, best first'],
    ['accuracy', 'accuracy', fixed(2)],
    ['stability', 'stability', amount],
    ['ratio', 'ratio', amount],
  ]);
  const measured = analysis.metrics.length > 0 ? [programs, metrics] : [programs];
  if (schedules.length === 0) return { blocks: measured, csv: programs, chart: classes(analysis) };

  const rate = analysis.accessRates ? 'the best metric' : 'its intensity (assumed)';
  const summaries = schedules.map(({ programs: times, ...schedule }) => ({
    ...schedule,
    times: times
      .map(({ name, seconds, variance }) => `${name} ${amount(seconds)} (${amount(variance)})`)
      .join(', '),
  }));
  const byProgram = schedules.flatMap(({ programs: times, improvement, ...schedule }) =>
    times.map(({ name, ...time }) => ({
      ...schedule,
      ...time,
      program: name,
      overall: improvement,
    })),
  );
  return {
    blocks: [
      ...measured,
      `Simulated, with a task's access rate taken as ${rate}:`,
      sheet(summaries, [
        ['workload', 'workload'],
        ['scheduler', 'scheduler'],
        ['policy', 'policy'],
        ['matchRate', 'match', percent],
        ['improvement', 'time saved', percent],
        ['times', 'seconds a run (variance)'],
      ]),
    ],
    csv: sheet(byProgram, [
      ['workload'],
      ['scheduler'],
      ['policy'],
      ['matchRate'],
      ['overall'],
      ['program'],
      ['seconds'],
      ['variance'],
      ['improvement'],
    ]),
    chart: savings(schedules),
  };
}

function classes({ programs }: CorunAnalysis): Chart {
  return {
    kind: 'bar',
    title: 'How much each program slows others, and is slowed',
    xLabel: 'program',
    yLabel: 'norm of the relative slowdowns',
    series: (['intensity', 'sensitivity'] as const).map((name) => ({
      name,
      points: programs.map((program) => ({ x: program.name, y: program[name] })),
    })),
  };
}

function savings(schedules: readonly Schedule[]): Chart {
  const others = schedules.filter(({ policy }) => policy !== 'default');
  const nameOf = ({ scheduler, policy }: Schedule): string => `${scheduler}, ${policy}`;
  return {
    kind: 'bar',
    title: 'Run time saved against the default scheduler',
    subtitle: 'Simulated from the co-run matrix',
    xLabel: 'workload',
    yLabel: 'time saved, %',
    series: [...new Set(others.map(nameOf))].map((name) => ({
      name,
      points: others
        .filter((schedule) => nameOf(schedule) === name)
        .map(({ workload, improvement }) => ({ x: workload, y: 100 * improvement })),
    })),
  };
}
