/** The `completion` command, which each of the binaries has. */
import { flagsOf, globalFlags, loadCommands } from './binary.js';
import { Args, BaseCommand } from './command.js';
import { type CompletionFlag, completionScript, SHELLS } from './completion-script.js';
import { summaryOf } from './help.js';
import type { FlagInput } from '@oclif/core/parser';

export class Completion extends BaseCommand {
  static override summary = 'Print a script that completes commands and flags in a shell';
  static override enableJsonFlag = false;
  static override args = {
    shell: Args.string({
      required: true,
      options: [...SHELLS],
      description: 'The shell to write it for',
    }),
  };
  static override examples = [
    {
      description: 'In ~/.bashrc; in ~/.zshrc, the same with zsh',
      command: 'eval "$(<%= config.bin %> completion bash)"',
    },
    { description: 'In config.fish', command: '<%= config.bin %> completion fish | source' },
  ];

  async run(): Promise<void> {
    const { args } = await this.parse(Completion);
    const { name: binary } = this.binary;
    const commands = (await loadCommands(this.binary))
      .filter(([, command]) => !command.hidden)
      .map(([name, command]) => ({
        name,
        summary: summaryOf(command),
        flags: describe(flagsOf(command, binary)),
        choices: Object.values(command.args).flatMap((arg) => arg.options ?? []),
      }));
    this.print(
      completionScript(args.shell, { binary, commands, globals: describe(globalFlags(binary)) }),
    );
  }
}

function describe(flags: FlagInput): CompletionFlag[] {
  const declared = Object.entries(flags)
    .filter(([, flag]) => !flag.hidden)
    .map(([name, flag]) => ({
      name,
      char: flag.char,
      summary: summaryOf(flag),
      values: flag.type === 'option' ? (flag.options ?? []) : undefined,
    }));
  return [...declared, { name: 'help', summary: 'Show help' }];
}
