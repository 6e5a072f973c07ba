import { Flags } from '../../cli/command.js';
import { idArg, StateCommand } from '../../cli/state-command.js';

export default class Delete extends StateCommand {
  static override summary = 'Unload the virtual kernel of a container, and free all that it held';

  static override args = { id: idArg };

  static override flags = {
    force: Flags.boolean({ char: 'f', summary: 'Also if it is running, damaged or gone already' }),
  };

  static override examples = [
    { description: 'Delete one that has stopped', command: 'vkrun delete app' },
    { description: 'Kill and delete it', command: 'vkrun delete --force app' },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Delete);
    await (await this.lastingHost()).delete(args.id, { force: flags.force });
    this.printResult({ id: args.id, status: 'deleted' }, () => '');
  }
}
