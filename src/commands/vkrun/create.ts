import { Flags } from '../../cli/command.js';
import { containerFlags, loadFromFlags } from '../../cli/container-flags.js';
import { idArg, StateCommand } from '../../cli/state-command.js';

export default class Create extends StateCommand {
  static override summary = 'Set a container up on the lasting host, and load its virtual kernel';
  static override description =
    'None of its code runs until "vkrun start". With --json it prints the state.';

  static override args = { id: idArg };

  static override flags = {
    ...containerFlags,
    'pid-file': Flags.string({
      helpValue: 'FILE',
      summary: 'Write its pid on the emulated host here',
    }),
  };

  static override examples = [
    { description: 'From an OCI bundle', command: 'vkrun create app --bundle examples/bundle' },
    { description: 'From a ctr.yaml', command: 'vkrun create web --config examples/ctr.yaml' },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Create);
    const loaded = await loadFromFlags(flags, args.id);
    this.printWarnings(loaded.warnings);
    const state = await this.createOn(await this.lastingHost(), loaded, flags['pid-file']);
    this.printResult(state, () => '');
  }
}
