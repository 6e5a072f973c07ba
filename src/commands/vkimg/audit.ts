import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { formatAudit } from '../../runtime/audit/audit-text.js';
import { auditPolicy } from '../../runtime/audit/audit.js';
import { loadPolicy } from '../../vki/config/load.js';
import { dockerCapabilities } from '../../vki/policy/docker-capabilities.js';

const LIST = { multiple: true, multipleNonGreedy: true, delimiter: ',' } as const;

export default class Audit extends BaseCommand {
  static override summary = 'Try known attack paths against a policy, and tell which stay open';
  static override description =
    'Plays the models of examples/security in the emulator, with equivalent calls where one is refused. Names the rule that closes each path, or the change that would. Exits 1 if a path is open or unproven, and not accepted.';

  static override args = {
    policy: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
  };

  static override flags = {
    accept: Flags.string({ summary: 'Paths that may stay open', helpValue: 'ID', ...LIST }),
    'cap-add': Flags.string({
      summary: "For a bare profile: capabilities besides Docker's default, or ALL",
      helpValue: 'CAP',
      ...LIST,
    }),
    'cap-drop': Flags.string({
      summary: "For a bare profile: those of Docker's default to leave out, or ALL",
      helpValue: 'CAP',
      ...LIST,
    }),
  };

  static override examples = [
    { description: 'What does this vKI leave open?', command: 'vkimg audit examples/web.vki.yaml' },
    {
      description: 'In CI, for a seccomp profile, on a current kernel',
      command: 'vkimg audit seccomp.json --cap-drop NET_RAW --accept dirty-cow,waitid',
    },
  ];

  async run(): Promise<number> {
    const { args, flags } = await this.parse(Audit);
    const { 'cap-add': add, 'cap-drop': drop } = flags;
    const capabilities = dockerCapabilities(add, drop);
    const { policy, warnings } = loadPolicy(args.policy, { capabilities });
    if ((add ?? drop) && policy.capabilities.granted !== capabilities) {
      this.usageError(
        '--cap-add and --cap-drop are for a bare profile: this policy sets its own capabilities',
      );
    }
    this.printWarnings(warnings);
    if (policy.arch !== 'x86_64') {
      this.printWarnings([
        {
          message: `the paths are played on x86-64: calls that only ${policy.arch} has are not tried`,
        },
      ]);
    }
    const report = await auditPolicy(policy, flags);
    this.printResult(report, () => formatAudit(report, this.palette));
    return report.ok ? 0 : 1;
  }
}
