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
import { parseCores } from '../../tools/scale/hardware.js';
import { locksFigures } from '../../tools/scale/locks/figures.js';
import { LOCKS_EVENTS, simulateLocks } from '../../tools/scale/locks/simulate.js';
import { loadLockWorkload, PRESET_NAMES, PRESETS } from '../../tools/scale/locks/workload.js';

export default class Locks extends FiguresCommand {
  static override summary = 'Simulate lock thrashing, and the locks and scheduler that avoid it';
  static override description =
    'Runs one worker a core on the emulated host, and reports speedup, waiting, queue lengths, the share of each kind of event and modelled energy.';
  static override args = {
    workload: Args.string({ description: 'A workload in YAML, or the name of a preset' }),
  };
  static override flags = {
    preset: Flags.string({ summary: 'C1, C2, C3 or C4; C3 by default', helpValue: 'NAME' }),
    cores: shared.coresFlag('1-32'),
    lock: Flags.string({
      summary: `Locks: ${LOCK_KINDS.join(', ')}, or all`,
      default: 'ticket',
      helpValue: 'LIST',
    }),
    threshold: Flags.integer({
      summary: 'The requester lock halts a task that finds more tickets out than this',
      default: 0,
      min: 0,
      helpValue: 'N',
    }),
    scheduler: shared.SCHEDULER_FLAG,
    events: shared.eventsFlag(LOCKS_EVENTS),
    ...shared.SIMULATION_FLAGS,
    ...FIGURE_FLAGS,
  };
  static override examples = [
    {
      description: 'A ticket lock collapsing',
      command: 'vkscale locks --preset C3 --cores 1-32 --memory-latency 1',
    },
    {
      description: 'Every remedy on 32 cores',
      command: 'vkscale locks --cores 32 --lock all --scheduler default,aware',
    },
    {
      description: 'A workload of your own, as CSV',
      command: 'vkscale locks examples/scale/workload.yaml --cores 4-32:4 --csv',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Locks);
    this.checkOutputs(flags, [args.workload]);
    if (args.workload !== undefined && flags.preset !== undefined) {
      this.usageError('give a workload file or --preset, not both');
    }
    const workload =
      args.workload === undefined
        ? PRESETS[parseChoice('preset', flags.preset ?? 'C3', PRESET_NAMES)]
        : loadLockWorkload(args.workload);
    const options = {
      ...shared.simulationOptions(flags),
      cores: parseCores(flags.cores),
      locks: parseChoices('lock', flags.lock, LOCK_KINDS),
      schedulers: parseChoices('scheduler', flags.scheduler, LOCK_SCHEDULERS),
      threshold: flags.threshold,
    };
    const result = await this.withProgress((onProgress) =>
      simulateLocks(workload, { ...options, onProgress }),
    );
    await this.printFigures(result, locksFigures(result), flags);
  }
}
