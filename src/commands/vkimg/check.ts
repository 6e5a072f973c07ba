import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { traceFlags, traceOptions } from '../../cli/trace-flags.js';
import { checkTraces } from '../../runtime/replay/check.js';
import { formatCheck } from '../../tools/imgmin/findings.js';
import { loadPolicy } from '../../vki/config/load.js';

export default class Check extends BaseCommand {
  static override summary = 'Replay traces under a policy and list what it would refuse';
  static override description =
    'Exits 1 if anything that a trace did would now be refused. What the trace may have needed, but cannot prove, is listed apart and fails the check only with --strict.';

  static override args = {
    policy: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
    traces: Args.string({
      description: 'Trace files; - is standard input',
      required: true,
      multiple: true,
    }),
  };

  static override flags = {
    strict: Flags.boolean({ summary: 'Fail for unproven needs too' }),
    ...traceFlags,
  };

  static override examples = [
    {
      description: 'Does the new release still fit its policy?',
      command: 'vkimg check web.vki.yaml web.strace',
    },
    {
      description: 'Try an AppArmor profile, with links and owners from the image',
      command: 'vkimg check web.profile web.strace --rootfs web.tar',
    },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Check);
    const { warnings, ...result } = await checkTraces(
      (arch) => {
        const loaded = loadPolicy(args.policy, { arch });
        this.printWarnings(loaded.warnings);
        return loaded.policy;
      },
      args.traces,
      { ...(await traceOptions(flags)), strict: flags.strict },
    );
    this.printWarnings(warnings);
    this.printResult(result, () => formatCheck({ ...result, warnings }, this.palette));
    return result.ok ? 0 : 1;
  }
}
