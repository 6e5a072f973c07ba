import { Args, Flags } from '../../cli/command.js';
import { containerFlags, type Loaded, loadFromFlags } from '../../cli/container-flags.js';
import { engineFlags, runFromFlags, wantsRunc } from '../../cli/engine-flags.js';
import { StateCommand } from '../../cli/state-command.js';
import { Host } from '../../runtime/host.js';
import { runContainer, type RunResult } from '../../runtime/run.js';

export default class Run extends StateCommand {
  static override summary = 'Run a container under its virtual kernel, and explain each denial';
  static override description =
    "Exits with the container's status: 159 when a denied call kills it, and 1 when an expectation fails. The host is a fresh one, unless there is a --root, --detach or --keep.";

  static override args = { id: Args.string({ description: "The container's name" }) };

  static override flags = {
    ...containerFlags,
    ...engineFlags,
    detach: Flags.boolean({
      char: 'd',
      summary: 'Leave it running on the lasting host, for exec',
    }),
    keep: Flags.boolean({
      summary: 'Leave it on the lasting host once it has stopped, for logs and inspect',
      exclusive: ['detach'],
    }),
  };

  static override examples = [
    { description: 'See a denial by each layer', command: 'vkrun run --config examples/ctr.yaml' },
    { description: 'Keep it for exec', command: 'vkrun run --detach --config examples/ctr.yaml' },
    { description: 'Run the real program', command: 'vkrun run --engine runc --config web.yaml' },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Run);
    if (wantsRunc(flags)) {
      return runFromFlags(flags, args.id, {
        warn: (warnings) => this.printWarnings(warnings),
        json: this.json,
      });
    }
    const loaded = await loadFromFlags(flags, args.id);
    this.printWarnings(loaded.warnings);
    if (flags.detach) {
      const host = await this.lastingHost();
      const { id } = await this.createOn(host, loaded, flags['pid-file']);
      return this.startQuietly(host, id, true);
    }
    const result = await this.runToEnd(loaded, flags.keep);
    this.printWarnings(result.warnings);
    return result.status;
  }

  /** Hooks may ask for the container's state, so with any, even a fresh host needs a folder. */
  private async runToEnd(loaded: Loaded, keep: boolean): Promise<RunResult> {
    const runUnder = async (root: string | undefined): Promise<RunResult> =>
      (await this.lastingHost(root)).run(loaded, this.printEvent, loaded.host, { keep });
    if (keep || this.globals.root !== undefined) return runUnder(this.globals.root);
    if (!Object.values(loaded.hooks ?? {}).some((hooks) => hooks.length > 0)) {
      return runContainer(loaded.spec, this.printEvent, new Host(loaded.host));
    }
    return (await import('../../runtime/state/root.js')).withTemporaryRoot(runUnder);
  }
}
