/** What `vkrun bench` runs: a simulation whose result can be a table, JSON or a plot. */
import type { Kernel } from '../../hostkernel/kernel.js';
import type { Chart } from '../../output/plot.js';

export type Experiment = (options: ExperimentOptions) => ExperimentResult;

export interface ExperimentOptions {
  /** To be called with each host before it runs, so that the run can be traced. */
  readonly observe?: (kernel: Kernel, label: string) => void;
}

export interface ExperimentResult {
  readonly title: string;
  /** The inputs and the assumed costs. A name ends in its unit, as in `syscallNs`. */
  readonly parameters: Readonly<Record<string, number | string>>;
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  readonly chart: Chart;
}

export type Row = Readonly<Record<string, number | string>>;

export interface Column {
  /** The field of each row, as JSON names it. */
  readonly key: string;
  readonly heading: string;
  /** How many digits the table shows after the point. */
  readonly digits?: number;
}
