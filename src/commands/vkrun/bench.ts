import { Args, Flags } from '../../cli/command.js';
import { FIGURE_FLAGS, FiguresCommand, parseChoice } from '../../cli/figures-command.js';
import { EXPERIMENT_FLAGS, settingsFrom } from '../../cli/experiment-flags.js';
import { writeFileAtomic } from '../../output/atomic-file.js';
import { ChromeTrace, MAX_TRACE_EVENTS } from '../../runtime/experiments/chrome-trace.js';
import {
  experimentFigures,
  EXPERIMENTS,
  type ExperimentName,
} from '../../runtime/experiments/registry.js';

const NAMES = Object.keys(EXPERIMENTS) as ExperimentName[];

export default class Bench extends FiguresCommand {
  static override summary = "Run one of the vKernel design's experiments in simulated time";
  static override description =
    'hackbench compares local scheduling policies; thp and overcommit, private memory settings; futex, a shared and a private futex table; redirect, inline hooks, ftrace and traps. Every figure is simulated, from the cost parameters printed with it.';

  static override args = {
    experiment: Args.string({ description: `One of ${NAMES.join(', ')}`, required: true }),
  };

  static override flags = {
    ...EXPERIMENT_FLAGS,
    ...FIGURE_FLAGS,
    trace: Flags.string({
      summary: 'Also write who ran when, for Perfetto or chrome://tracing',
      helpValue: 'FILE',
    }),
  };

  static override examples = [
    {
      description: 'Compare CFS and FIFO inside a container, and plot it',
      command: 'vkrun bench hackbench --groups 2,8 --loops 50 --policies cfs,fifo --svg plot.svg',
    },
    {
      description: 'See who ran when',
      command: 'vkrun bench hackbench --groups 1 --loops 10 --trace trace.json',
    },
    { description: 'Measure a noisy neighbour', command: 'vkrun bench futex --json' },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Bench);
    this.checkOutputs(flags);
    const experiment = parseChoice('experiment', args.experiment, NAMES);
    const settings = settingsFrom(flags, experiment);
    const trace = flags.trace === undefined ? undefined : new ChromeTrace();
    const result = await this.withProgress((onProgress) =>
      EXPERIMENTS[experiment].run({ ...settings, onProgress, observe: trace?.watch.bind(trace) }),
    );

    if (trace && flags.trace !== undefined) writeFileAtomic(flags.trace, trace.finish());
    if (trace?.dropped) {
      this.note(`The trace stops at ${MAX_TRACE_EVENTS} events; ${trace.dropped} are left out.`);
    }
    if (flags.trace === '-' && flags.output === undefined) return;
    const { parameters, rows } = result;
    const json = { experiment, simulated: true, parameters, rows };
    await this.printFigures(json, experimentFigures(result), flags);
  }
}
