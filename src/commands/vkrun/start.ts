import { Flags } from '../../cli/command.js';
import { idArg, StateCommand } from '../../cli/state-command.js';

export default class Start extends StateCommand {
  static override summary = 'Start a container that has been created';
  static override description =
    'A script, replay or workload runs to its end, and the container stops; "vkrun logs" has its events. With process.args or no program, pid 1 waits for exec or a signal. Exits with 1 if an expectation or the execve fails. With --json it prints the state.';

  static override args = { id: idArg };

  static override flags = {
    stay: Flags.boolean({ summary: 'Keep the container running when its script has ended' }),
  };

  static override examples = [
    { description: 'Start it', command: 'vkrun start app' },
    { description: 'Run its script, and keep it for exec', command: 'vkrun start web --stay' },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Start);
    return this.startQuietly(await this.lastingHost(), args.id, flags.stay);
  }
}
