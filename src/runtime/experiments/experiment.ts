/** What `vkrun bench` runs: a simulation whose result can be a table, JSON or a plot. */
import type { Kernel } from '../../hostkernel/kernel.js';
import type { Chart } from '../../output/plot.js';
import type { SchedulerSettings } from '../../vki/sched/settings.js';

export type Experiment = (options: ExperimentOptions) => ExperimentResult;

/** Each experiment reads only some of these, and has a default for each. */
export interface ExperimentSettings {
  readonly groups?: readonly number[];
  readonly loops?: readonly number[];
  readonly policies?: readonly NonNullable<SchedulerSettings['policy']>[];
  readonly sleepers?: readonly number[];
  readonly cpus?: number;
  readonly syscallNs?: number;
  readonly contextSwitchNs?: number;
  readonly inlineNs?: number;
  readonly ftraceNs?: number;
  readonly trapNs?: number;
}

export interface ExperimentOptions extends ExperimentSettings {
  /** To be called with the share of the work that is done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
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
