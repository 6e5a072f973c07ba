import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { traceFlags, traceOptions } from '../../cli/trace-flags.js';
import { checkWritable } from '../../output/atomic-file.js';
import { reportPolicy } from '../../runtime/replay/report.js';
import { renderReport } from '../../tools/imgmin/report/page.js';
import { loadPolicy } from '../../vki/config/load.js';

export default class Report extends BaseCommand {
  static override summary = "Write a policy's attack surface as one HTML page";
  static override description =
    'Shows the syscalls by family, the capabilities and the files, before and after. With traces, each comes with the call that first used it, and what the policy would refuse is listed.';

  static override args = {
    policy: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
    traces: Args.string({ description: 'Trace files; - is standard input', multiple: true }),
  };

  static override flags = {
    output: Flags.string({ char: 'o', summary: 'Write the page here', helpValue: 'FILE' }),
    before: Flags.string({
      summary: "The policy to compare with; by default no filter and Docker's capabilities",
      helpValue: 'POLICY',
    }),
    ...traceFlags,
  };

  static override examples = [
    {
      description: 'A page to attach to a review',
      command: 'vkimg report web.vki.yaml web.strace -o web.html',
    },
    {
      description: "What the policy takes away from Docker's profile",
      command: 'vkimg report web.vki.yaml --before docker-default.json -o web.html',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Report);
    checkWritable(flags.output, [args.policy, flags.before, ...(args.traces ?? [])]);
    const { policy, warnings: own } = loadPolicy(args.policy, { arch: flags.arch });
    const before =
      flags.before === undefined ? undefined : loadPolicy(flags.before, { arch: policy.arch });
    const options = { ...(await traceOptions(flags)), before: before?.policy };
    const { surface, warnings } = await reportPolicy(policy, args.traces ?? [], options);
    this.printWarnings([...own, ...(before?.warnings ?? []), ...warnings]);
    this.printResult(surface, renderReport, flags.output);
  }
}
