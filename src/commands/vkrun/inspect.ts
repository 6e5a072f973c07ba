import { Args } from '../../cli/command.js';
import { StateCommand } from '../../cli/state-command.js';
import { formatInspection } from '../../runtime/lifecycle/inspect-text.js';

export default class Inspect extends StateCommand {
  static override summary = "Show the vKM's registry and hooks, and each vKI's tables and counters";

  static override args = { id: Args.string({ description: 'A container; all when omitted' }) };

  static override examples = [
    { description: 'The whole host', command: 'vkrun inspect' },
    { description: 'One container, with its lists in full', command: 'vkrun inspect app --json' },
  ];

  async run(): Promise<void> {
    const { args } = await this.parse(Inspect);
    this.printResult((await this.lastingHost()).inspect(args.id), formatInspection);
  }
}
