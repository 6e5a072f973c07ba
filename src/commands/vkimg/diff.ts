import { Args, BaseCommand } from '../../cli/command.js';
import { diffPolicies } from '../../tools/imgmin/diff/diff.js';
import { formatDiff } from '../../tools/imgmin/diff/format.js';
import { loadPolicy } from '../../vki/config/load.js';

export default class Diff extends BaseCommand {
  static override summary = 'Compare two policies by what they allow';
  static override description =
    'Covers syscalls with their arguments, capabilities, files, sockets and mounts. A change to files or mounts comes with an example that shows it. Exits 1 when the second policy allows anything that the first refuses.';

  static override args = {
    before: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
    after: Args.string({ description: 'The policy to compare with it', required: true }),
  };

  static override examples = [
    {
      description: 'Fail a review when a policy grows',
      command: 'vkimg diff old.vki.yaml new.vki.yaml',
    },
    {
      description: "See what a minimized policy takes from Docker's profile",
      command: 'vkimg diff docker-default.json web.vki.yaml',
    },
  ];

  async run(): Promise<number> {
    const { args } = await this.parse(Diff);
    if (args.before === '-' && args.after === '-') {
      this.usageError('only one policy can come from standard input');
    }
    const [before, after] = [loadPolicy(args.before), loadPolicy(args.after)];
    const diff = diffPolicies(before.policy, after.policy);
    this.printWarnings([...before.warnings, ...after.warnings]);
    this.printResult(diff, (result) => formatDiff(result, this.palette));
    return diff.wider ? 1 : 0;
  }
}
