import { Args, BaseCommand } from '../../cli/command.js';
import { containerFlags, loadFromFlags } from '../../cli/container-flags.js';
import { engineFlags, runFromFlags, wantsRunc } from '../../cli/engine-flags.js';
import { formatEvent } from '../../runtime/event-text.js';
import type { Emit } from '../../runtime/events.js';
import { Host } from '../../runtime/host.js';
import { runContainer } from '../../runtime/run.js';

export default class Run extends BaseCommand {
  static override summary = 'Run a container under its virtual kernel, and explain each denial';
  static override description =
    "Exits with the container's status: 159 when a denied call kills it, and 1 when an expectation fails.";

  static override args = { id: Args.string({ description: "the container's name" }) };

  static override flags = {
    ...containerFlags,
    ...engineFlags,
  };

  static override examples = [
    { description: 'See a denial by each layer', command: 'vkrun run --config examples/ctr.yaml' },
    { description: 'Run the real program', command: 'vkrun run --engine runc --config web.yaml' },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Run);
    if (wantsRunc(flags)) {
      return runFromFlags(flags, args.id, {
        warn: (warnings) => this.printWarnings(warnings),
        emit: this.json ? (event): void => this.printJsonLine(event) : undefined,
      });
    }
    const { spec, warnings, host } = await loadFromFlags(flags, args.id);
    this.printWarnings(warnings);
    const emit: Emit = (event) =>
      this.json ? this.printJsonLine(event) : this.print(formatEvent(event, this.palette));
    const result = await runContainer(spec, emit, new Host(host));
    this.printWarnings(result.warnings);
    return result.status;
  }
}
