import { Args, Flags } from '../../cli/command.js';
import { idArg, StateCommand } from '../../cli/state-command.js';

export default class Kill extends StateCommand {
  static override summary = "Send a signal to a container's first process";
  static override description =
    'KILL stops it. So do TERM, INT, HUP and QUIT, unless it has set its own action for them or blocked them. With --json it prints the state.';

  static override args = {
    id: idArg,
    signal: Args.string({ description: 'A name or a number', default: 'TERM' }),
  };

  static override flags = {
    all: Flags.boolean({ char: 'a', summary: 'Send it to every process in the container' }),
  };

  static override examples = [
    { description: 'Ask it to stop', command: 'vkrun kill app' },
    { description: 'Leave it no choice', command: 'vkrun kill app KILL' },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Kill);
    const host = await this.lastingHost();
    await host.kill(args.id, args.signal, { all: flags.all });
    if (this.json) this.printResult(host.state(args.id), () => '');
  }
}
