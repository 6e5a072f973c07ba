/** The experiments of `vkrun bench`, and how a result is shown. */
import { fixed, sheet, type Figures } from '../../tools/scale/figures.js';
import type { Experiment, ExperimentResult, ExperimentSettings } from './experiment.js';
import { futexExperiment } from './futex.js';
import { hackbenchExperiment } from './hackbench.js';
import { overcommitExperiment } from './overcommit.js';
import { redirectExperiment } from './redirect.js';
import { thpExperiment } from './thp.js';

export type ExperimentName = 'hackbench' | 'thp' | 'overcommit' | 'futex' | 'redirect';

interface Entry {
  readonly run: Experiment;
  /** The settings that it reads. */
  readonly settings: readonly (keyof ExperimentSettings)[];
}

const HARDWARE = ['cpus', 'syscallNs', 'contextSwitchNs'] as const;

export const EXPERIMENTS: Readonly<Record<ExperimentName, Entry>> = {
  hackbench: { run: hackbenchExperiment, settings: ['groups', 'loops', 'policies', ...HARDWARE] },
  thp: { run: thpExperiment, settings: [] },
  overcommit: { run: overcommitExperiment, settings: [] },
  futex: { run: futexExperiment, settings: ['sleepers', ...HARDWARE] },
  redirect: { run: redirectExperiment, settings: ['inlineNs', 'ftraceNs', 'trapNs', ...HARDWARE] },
};

/** The table and the plot, each saying that it is simulated and from what. */
export function experimentFigures(result: ExperimentResult): Figures {
  const { title, parameters, columns, rows, chart } = result;
  const inputs = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  const subtitle = `Simulated, with ${inputs.join(', ')}`;
  const table = sheet(
    rows,
    columns.map(({ key, heading, digits }) =>
      digits === undefined ? [key, heading] : [key, heading, fixed(digits)],
    ),
  );
  return { blocks: [`${title}\n${subtitle}`, table], csv: table, chart: { ...chart, subtitle } };
}
