import { Args, Flags } from '../../cli/command.js';
import { FIGURE_FLAGS, FiguresCommand, positiveFlag } from '../../cli/figures-command.js';
import { bottleneckFigures } from '../../tools/scale/bottlenecks/figures.js';
import { rankBottlenecks, type WorkDone } from '../../tools/scale/bottlenecks/rank.js';
import { loadProfiles } from '../../tools/scale/bottlenecks/read.js';

const TABLE_ROWS = 10;
const SAME_WORK =
  'assuming that both profiles cover the same work; if not, give --single-work and --multi-work';
const ONLY_SHARES =
  'the profiles hold only percentages, so shares are compared; for times, give --cores, --single-throughput and --multi-throughput';

export default class Bottlenecks extends FiguresCommand {
  static override summary = 'Rank the functions that keep a real program from scaling';
  static override description =
    'Compares a profile taken on one core with one taken on many: perf report --stdio, folded stacks, opreport or CSV. Say how much work each covers, as counts or as throughputs.';
  static override args = {
    single: Args.string({
      description: 'The profile on one core, or a CSV of function, Ts and Tm',
      required: true,
    }),
    multi: Args.string({ description: 'The profile on many cores' }),
  };
  static override flags = {
    'single-work': positiveFlag({
      summary: 'Units of work done in the one-core profile',
      dependsOn: ['multi-work'],
      exclusive: ['single-throughput'],
    }),
    'multi-work': positiveFlag({
      summary: 'Units of work done in the many-core profile',
      dependsOn: ['single-work'],
    }),
    'single-throughput': positiveFlag({
      summary: 'Units of work a second on one core',
      dependsOn: ['multi-throughput', 'cores'],
    }),
    'multi-throughput': positiveFlag({
      summary: 'Units of work a second on all cores together',
      dependsOn: ['single-throughput'],
    }),
    cores: Flags.integer({
      summary: 'Cores of the many-core run, for throughputs',
      min: 1,
      dependsOn: ['single-throughput'],
      helpValue: 'N',
    }),
    top: Flags.integer({
      summary: `Functions to show, or 0 for all; by default ${TABLE_ROWS} in a table, and otherwise all`,
      min: 0,
      helpValue: 'N',
    }),
    ...FIGURE_FLAGS,
  };
  static override examples = [
    {
      description: 'Two profiles, of 1,000 and of 5,000 requests',
      command:
        'vkscale bottlenecks examples/scale/1-core.folded examples/scale/8-cores.folded --single-work 1000 --multi-work 5000',
    },
    {
      description: 'Times that are already per transaction',
      command: 'vkscale bottlenecks examples/scale/tpcc-uva.csv',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Bottlenecks);
    this.checkOutputs(flags, [args.single, args.multi]);
    const [single, multi] = loadProfiles(args.single, args.multi);
    const { cores = 1, 'single-throughput': rate, 'multi-throughput': multiRate } = flags;
    const { 'single-work': done, 'multi-work': multiDone } = flags;
    let work: WorkDone | undefined;
    if (rate && multiRate) work = { kind: 'throughput', single: rate, multi: multiRate, cores };
    if (done && multiDone) work = { kind: 'count', single: done, multi: multiDone };
    const { unit, functions, warnings } = rankBottlenecks(single, multi, work);
    this.printWarnings(warnings);
    if (args.multi !== undefined && !work) {
      this.printWarnings([{ message: unit === '%' ? ONLY_SHARES : SAME_WORK }]);
    }
    const { top = this.json || flags.csv ? 0 : TABLE_ROWS } = flags;
    const result = { unit, functions: functions.slice(0, top || undefined) };
    await this.printFigures(result, bottleneckFigures(result), flags);
  }
}
