import { Flags } from '../../cli/command.js';
import { idArg, StateCommand } from '../../cli/state-command.js';
import { loadPolicy } from '../../vki/config/load.js';

export default class Update extends StateCommand {
  static override summary = "Swap a container's virtual kernel while it runs";
  static override description =
    'The swap is one step. It cannot raise the capability ceiling, and if it is refused the old vKI stays. With --json it prints the state.';

  static override args = { id: idArg };

  static override flags = {
    vki: Flags.string({ helpValue: 'FILE', summary: 'The new policy', required: true }),
  };

  static override examples = [
    { description: 'Tighten it', command: 'vkrun update app --vki examples/web.vki.yaml' },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Update);
    const { policy, warnings } = loadPolicy(flags.vki);
    this.printWarnings(warnings);
    const host = await this.lastingHost();
    await host.update(args.id, policy);
    if (this.json) this.printResult(host.state(args.id), () => '');
  }
}
