import { Args, Flags } from '../../cli/command.js';
import { FIGURE_FLAGS, FiguresCommand } from '../../cli/figures-command.js';
import * as shared from '../../cli/simulation-flags.js';
import { parseDuration } from '../../input/quantity.js';
import { parseCores } from '../../tools/scale/hardware.js';
import { loadKernelProfiles } from '../../tools/scale/kernels/profile.js';
import { predictionFigures } from '../../tools/scale/predict/figures.js';
import { readSyscallMix } from '../../tools/scale/predict/mix.js';
import { PREDICT_EVENTS, predictBottlenecks } from '../../tools/scale/predict/simulate.js';

export default class Predict extends FiguresCommand {
  static override summary = "Name the kernel locks that a traced program's syscall mix would meet";
  static override description =
    "Runs the mix on every core under each kernel's lock profile. The built-in profiles are of old kernels; --kernel FILE takes your own.";
  static override args = {
    trace: Args.string({
      description: 'Output of strace or sysdig, or - for standard input',
      required: true,
      multiple: true,
    }),
  };
  static override flags = {
    cores: shared.coresFlag('1,2,4,8,16,32'),
    kernel: shared.kernelFlag('all'),
    container: Flags.string({
      summary: 'Of a sysdig capture, read only this container',
      helpValue: 'NAME',
    }),
    ...shared.WORKER_FLAGS,
    events: shared.eventsFlag(PREDICT_EVENTS),
    ...shared.SIMULATION_FLAGS,
    ...FIGURE_FLAGS,
  };
  static override examples = [
    {
      description: 'A mail delivery loop, under the three built-in kernels',
      command: 'vkscale predict examples/scale/mail.strace',
    },
    {
      description: 'The same as threads, with some work between the calls',
      command: 'vkscale predict examples/scale/mail.strace --threads --user-time 20us',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Predict);
    this.checkOutputs(flags, [...args.trace, ...flags.kernel.split(',')]);
    const options = {
      ...shared.simulationOptions(flags),
      cores: parseCores(flags.cores),
      kernels: loadKernelProfiles(flags.kernel),
      threads: flags.threads,
      userNs: parseDuration(flags['user-time']),
    };
    const { mix, warnings } = await readSyscallMix(args.trace, { container: flags.container });
    this.printWarnings(warnings);
    const result = await this.withProgress((onProgress) =>
      predictBottlenecks(mix, { ...options, onProgress }),
    );
    await this.printFigures(result, predictionFigures(result), flags);
  }
}
