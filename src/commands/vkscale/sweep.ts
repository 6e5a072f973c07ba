import { Args, Flags } from '../../cli/command.js';
import {
  FIGURE_FLAGS,
  FiguresCommand,
  parseChoice,
  parseChoices,
} from '../../cli/figures-command.js';
import * as shared from '../../cli/simulation-flags.js';
import { LOCK_KINDS } from '../../hostkernel/locks/kinds.js';
import { LOCK_SCHEDULERS } from '../../hostkernel/locks/lock-host.js';
import { parseDuration } from '../../input/quantity.js';
import { MAX_CORES, parseCores } from '../../tools/scale/hardware.js';
import { loadKernelProfiles } from '../../tools/scale/kernels/profile.js';
import { BENCHMARK_NAMES } from '../../tools/scale/sweep/benchmarks.js';
import { sweepFigures } from '../../tools/scale/sweep/figures.js';
import { SWEEP_EVENTS, simulateSweep } from '../../tools/scale/sweep/simulate.js';

export default class Sweep extends FiguresCommand {
  static override summary = "Run a syscall benchmark over many cores, under a kernel's locks";
  static override description =
    'Workers make syscalls on the emulated host, and each call takes the locks that a profile lists for it. Ends with a table like /proc/lock_stat.';
  static override args = {
    benchmark: Args.string({
      description: `One of ${BENCHMARK_NAMES.join(', ')}`,
      default: 'sockbench',
    }),
  };
  static override flags = {
    cores: shared.coresFlag('1-32'),
    kernel: shared.kernelFlag('linux-2.6'),
    containers: Flags.integer({
      summary: 'Deal the workers to this many containers, and compare shared locks with private',
      min: 1,
      max: MAX_CORES,
      helpValue: 'N',
    }),
    private: Flags.string({
      summary: 'The locks that each vKI has to itself; all by default',
      dependsOn: ['containers'],
      helpValue: 'LIST',
    }),
    lock: Flags.string({
      summary: `Replace every lock by ${LOCK_KINDS.join(', ')}; native keeps each`,
      default: 'native',
      helpValue: 'LIST',
    }),
    scheduler: shared.SCHEDULER_FLAG,
    ...shared.WORKER_FLAGS,
    events: shared.eventsFlag(SWEEP_EVENTS),
    ...shared.SIMULATION_FLAGS,
    ...FIGURE_FLAGS,
  };
  static override examples = [
    {
      description: 'Three kernels on one benchmark',
      command: 'vkscale sweep sockbench --kernel all --cores 1,2,4,8,16,32',
    },
    {
      description: 'Containers on shared locks, and on locks private to their vKIs',
      command: 'vkscale sweep postmark --containers 8 --cores 8,16,32',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Sweep);
    this.checkOutputs(flags, flags.kernel.split(','));
    const benchmark = parseChoice('benchmark', args.benchmark, BENCHMARK_NAMES);
    const options = {
      ...shared.simulationOptions(flags),
      cores: parseCores(flags.cores),
      kernels: loadKernelProfiles(flags.kernel),
      locks: parseChoices('lock', flags.lock, ['native', ...LOCK_KINDS]),
      schedulers: parseChoices('scheduler', flags.scheduler, LOCK_SCHEDULERS),
      containers: flags.containers,
      privateLocks: flags.private === 'all' ? undefined : flags.private?.split(/\s*,\s*/),
      threads: flags.threads,
      userNs: parseDuration(flags['user-time']),
    };
    const result = await this.withProgress((onProgress) =>
      simulateSweep(benchmark, { ...options, onProgress }),
    );
    await this.printFigures(result, sweepFigures(result), flags);
  }
}
