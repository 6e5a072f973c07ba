import { Flags } from '../../cli/command.js';
import { idArg, StateCommand } from '../../cli/state-command.js';
import { safeText } from '../../output/terminal.js';

export default class Logs extends StateCommand {
  static override summary = "Show the events of a container's first process";

  static override args = { id: idArg };

  static override flags = {
    console: Flags.boolean({
      summary: 'Show instead what its processes wrote to descriptors 1 and 2',
    }),
  };

  static override examples = [{ description: 'What did it do?', command: 'vkrun logs app' }];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Logs);
    const logs = (await this.lastingHost()).logs(args.id);
    if (flags.console) {
      this.printResult(logs.console, safeText);
      return;
    }
    if (logs.dropped > 0) this.note(`${logs.dropped} earlier events have not been kept`);
    logs.events.forEach(this.printEvent);
  }
}
