import { Flags } from '../../cli/command.js';
import { StateCommand } from '../../cli/state-command.js';
import { formatTable } from '../../output/table.js';

export default class List extends StateCommand {
  static override summary = 'List the containers on the lasting host';

  static override flags = {
    format: Flags.string({
      char: 'f',
      options: ['table', 'json'],
      summary: 'With json, the same as --json',
    }),
    quiet: Flags.boolean({ char: 'q', summary: 'Print only their ids' }),
  };

  static override examples = [{ description: 'As a table', command: 'vkrun list' }];

  async run(): Promise<void> {
    const { flags } = await this.parse(List);
    const states = (await this.lastingHost()).list();
    if (flags.quiet) {
      this.printResult(
        states.map(({ id }) => id),
        (ids) => ids.join('\n'),
      );
      return;
    }
    this.json ||= flags.format === 'json';
    const header = ['ID', 'PID', 'STATUS', 'BUNDLE', 'CREATED'];
    const rows = states.map(({ id, pid, status, bundle, created }) => [
      id,
      String(pid),
      status,
      bundle,
      created,
    ]);
    this.printResult(states, () => formatTable(header, rows, this.palette));
  }
}
