import { Args, BaseCommand, Flags } from '../../cli/command.js';
import { checkWritable, writeFileAtomic } from '../../output/atomic-file.js';
import { loadPolicy } from '../../vki/config/load.js';
import { EXPORT_FORMATS, exportPolicy } from '../../vki/export/export.js';
import { BASELINES } from '../../vki/seccomp/baseline.js';

export default class Export extends BaseCommand {
  static override summary = 'Write a policy in a format that real runtimes enforce';
  static override description =
    'Adds the calls that runc makes under the filter, and says so. Whatever the format cannot express is named in a warning.';

  static override args = {
    policy: Args.string({
      description: 'A vKI, a seccomp profile or an AppArmor profile',
      required: true,
    }),
  };

  static override flags = {
    format: Flags.option({
      summary: 'What to write',
      options: EXPORT_FORMATS,
      required: true,
    })(),
    bundle: Flags.string({
      summary: 'For oci: the bundle whose config.json gets the policy (default: .)',
      helpValue: 'DIR',
    }),
    name: Flags.string({
      summary: "For apparmor and k8s: the profile's name (default: after the file)",
      helpValue: 'NAME',
    }),
    baseline: Flags.option({
      summary: 'The calls to add for the runtime; runc-nnp is smaller, and needs noNewPrivileges',
      options: BASELINES,
      default: 'runc' as const,
    })(),
    output: Flags.string({ char: 'o', summary: 'Write to this file', helpValue: 'FILE' }),
  };

  static override examples = [
    {
      description: 'A profile for docker run --security-opt seccomp=web.json',
      command: 'vkimg export web.vki.yaml --format seccomp -o web.json',
    },
    {
      description: 'The file rules, for apparmor_parser',
      command: 'vkimg export web.vki.yaml --format apparmor --name web',
    },
    {
      description: 'Apply a policy to a bundle',
      command: 'vkimg export web.vki.yaml --format oci --bundle web -o web/config.json',
    },
  ];

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Export);
    if (flags.bundle !== undefined && flags.format !== 'oci') {
      this.usageError('--bundle goes only with --format oci');
    }
    checkWritable(flags.output, [args.policy]);
    const loaded = loadPolicy(args.policy);
    const { text, json, warnings } = exportPolicy(loaded.policy, flags);
    this.printWarnings([...loaded.warnings, ...warnings]);
    writeFileAtomic(flags.output ?? '-', this.json ? json : text);
  }
}
