import { BaseCommand, Flags } from '../../cli/command.js';
import { writeDefaultConfig } from '../../runtime/oci/default-config.js';

export default class Spec extends BaseCommand {
  static override summary =
    "Write a bundle's first config.json, with the settings that runc starts from";
  static override enableJsonFlag = false;

  static override flags = {
    bundle: Flags.string({ char: 'b', helpValue: 'DIR', summary: 'The bundle', default: '.' }),
    rootless: Flags.boolean({ summary: 'Map root to the present user, in a user namespace' }),
  };

  static override examples = [{ description: 'In the current folder', command: 'vkrun spec' }];

  async run(): Promise<void> {
    const { flags } = await this.parse(Spec);
    writeDefaultConfig(flags.bundle, flags.rootless);
  }
}
