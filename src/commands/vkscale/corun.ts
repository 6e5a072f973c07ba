import { Args, Flags } from '../../cli/command.js';
import { FIGURE_FLAGS, FiguresCommand, parseChoices } from '../../cli/figures-command.js';
import { SIMULATION_FLAGS } from '../../cli/simulation-flags.js';
import { parseDuration } from '../../input/quantity.js';
import { analyzeCorun } from '../../tools/scale/corun/analysis.js';
import { DEFAULT_MAXCNT } from '../../tools/scale/corun/contention-scheduler.js';
import { corunFigures } from '../../tools/scale/corun/figures.js';
import { defaultMixes, parseMixes } from '../../tools/scale/corun/mix.js';
import { BASE_SCHEDULERS } from '../../tools/scale/corun/run.js';
import { simulateCorun } from '../../tools/scale/corun/simulate.js';

export default class Corun extends FiguresCommand {
  static override summary = 'Find which programs fight over a cache, and schedule them apart';
  static override description =
    'Computes intensity and sensitivity from run times measured in pairs, ranks counter metrics, and simulates contention-aware scheduling against the default and against pinning.';
  static override args = {
    matrix: Args.string({ description: 'Run times as CSV; by default, of nine NAS programs' }),
  };
  static override flags = {
    metrics: Flags.string({ summary: 'Readings of candidate metrics, as CSV', helpValue: 'FILE' }),
    workload: Flags.string({
      summary: 'Published workloads 1 to 8, or mixes such as MG:8+EP:8; several with commas',
      helpValue: 'LIST',
    }),
    scheduler: Flags.string({
      summary: 'Base schedulers: cfs, o1, rsdl or all',
      default: 'all',
      helpValue: 'LIST',
    }),
    simulate: Flags.boolean({ summary: 'Simulate the schedules', default: true, allowNo: true }),
    cores: Flags.integer({
      summary: 'Cores; each two share a cache',
      default: 2,
      min: 2,
      max: 128,
      helpValue: 'N',
    }),
    maxcnt: Flags.integer({
      summary: 'Tasks that a slave core looks at',
      default: DEFAULT_MAXCNT,
      min: 1,
      helpValue: 'N',
    }),
    runs: Flags.integer({
      summary: 'Runs of each copy',
      default: 5,
      min: 1,
      max: 1000,
      helpValue: 'N',
    }),
    'run-length': Flags.string({
      summary: 'Longer programs are cut to this, and their times scaled back up',
      default: '2s',
      helpValue: 'TIME',
    }),
    seed: SIMULATION_FLAGS.seed,
    ...FIGURE_FLAGS,
  };
  static override examples = [
    {
      description: 'One published workload under CFS',
      command: 'vkscale corun --workload 1 --scheduler cfs',
    },
    {
      description: 'Only the classes, from a matrix in CSV',
      command: 'vkscale corun examples/scale/nas-corun.csv --no-simulate',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Corun);
    this.checkOutputs(flags, [args.matrix, flags.metrics]);
    const analysis = analyzeCorun(args.matrix, flags.metrics);
    const { matrix, programs, metrics, accessRates } = analysis;
    const mixes = flags.workload === undefined ? defaultMixes(matrix) : parseMixes(flags.workload);
    const options = {
      ...flags,
      accessRates,
      runLengthNs: parseDuration(flags['run-length']),
      schedulers: parseChoices('scheduler', flags.scheduler, BASE_SCHEDULERS),
    };
    const schedules = await this.withProgress((onProgress) =>
      simulateCorun(matrix, flags.simulate ? mixes : [], { ...options, onProgress }),
    );
    const result = { programs, metrics, simulated: flags.simulate, schedules };
    await this.printFigures(result, corunFigures(analysis, schedules), flags);
  }
}
