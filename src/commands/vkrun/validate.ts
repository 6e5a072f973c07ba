import { Args, BaseCommand } from '../../cli/command.js';
import { safeLine } from '../../output/terminal.js';
import { validateFile } from '../../runtime/validate.js';

export default class Validate extends BaseCommand {
  static override summary = 'Check a file without running anything';
  static override description =
    'Its kind is told by its content: a ctr.yaml, a host file, a scenario, a script, a vKI, a seccomp or AppArmor profile, an OCI config.json or its bundle, or a state file. Exits with 2 if it is not valid.';

  static override args = {
    file: Args.string({ description: 'The file, or - for standard input', required: true }),
  };

  static override examples = [
    { description: 'A container', command: 'vkrun validate examples/ctr.yaml' },
    { description: 'A bundle', command: 'vkrun validate examples/bundle' },
  ];

  async run(): Promise<void> {
    const { args } = await this.parse(Validate);
    const { file, kind, warnings } = await validateFile(args.file);
    this.printWarnings(warnings);
    this.printResult(
      { file, kind, valid: true, warnings },
      () => `${safeLine(file)}: valid (${kind})`,
    );
  }
}
