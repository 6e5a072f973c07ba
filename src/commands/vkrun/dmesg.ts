import { Args } from '../../cli/command.js';
import { StateCommand } from '../../cli/state-command.js';
import { dmesgLines } from '../../hostkernel/log/format.js';
import { safeLine } from '../../output/terminal.js';

export default class Dmesg extends StateCommand {
  static override summary = 'Show the kernel log, as the host or as a container sees it';
  static override description =
    'The host sees every record, denials among them. A container with "isolate: [log]" sees only its own.';

  static override args = { id: Args.string({ description: 'A container; the host when omitted' }) };

  static override examples = [
    { description: 'All of it', command: 'vkrun dmesg' },
    { description: 'What one container can see', command: 'vkrun dmesg app' },
  ];

  async run(): Promise<void> {
    const { args } = await this.parse(Dmesg);
    const records = (await this.lastingHost()).dmesg(args.id);
    this.printResult(records, () => records.flatMap(dmesgLines).map(safeLine).join('\n'));
  }
}
