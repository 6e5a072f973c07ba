import { idArg, StateCommand } from '../../cli/state-command.js';
import { formatJson } from '../../output/json.js';

export default class State extends StateCommand {
  static override summary = "Print a container's state, as JSON";

  static override args = { id: idArg };

  static override examples = [{ description: 'Is it running?', command: 'vkrun state app' }];

  async run(): Promise<void> {
    const { args } = await this.parse(State);
    this.print(formatJson((await this.lastingHost()).state(args.id), { indent: 2 }));
  }
}
