/** Help pages, drawn by oclif from what each command declares. */
import type { Command } from '@oclif/core/command';
import type { Config } from '@oclif/core/config';
import { CommandHelp, HelpFormatter } from '@oclif/core/help';
import {
  type Binary,
  type BinaryName,
  type CommandClass,
  flagsOf,
  globalFlags,
  loadCommands,
  SUMMARIES,
} from './binary.js';

const DEFAULT_WIDTH = 100;

export function commandHelp(binary: BinaryName, id: string, command: CommandClass): string {
  const { summary, description, examples, usage, strict } = command;
  const loadable = {
    ...{ id, summary, description, examples, usage, strict, aliases: [] },
    args: named(command.args),
    flags: named(flagsOf(command, binary)),
  } as unknown as Command.Loadable;
  // The global flags would crowd the usage line.
  const ownFlags = Object.entries(loadable.flags).filter(
    ([name]) => !(name in globalFlags(binary)),
  );
  const brief = { ...loadable, flags: Object.fromEntries(ownFlags) };
  const page = (of: Command.Loadable, sections: string[]): string =>
    new CommandHelp(of, configOf(binary), {
      maxWidth: width(),
      flagSortOrder: 'none',
      hideCommandSummaryInDescription: false,
      sections,
    }).generate();
  // oclif trims the first row of a list, which keeps its column only if it has a short flag.
  const shortFirst = Object.entries(loadable.flags).sort(([, a], [, b]) => +!a.char - +!b.char);
  const details = page({ ...loadable, summary: undefined, flags: Object.fromEntries(shortFirst) }, [
    'arguments',
    'flags',
    'description',
    'examples',
    'flag descriptions',
  ]);
  return `${summaryOf(command)}\n\n${page(brief, ['usage'])}\n\n${details}\n`;
}

export async function binaryHelp(binary: Binary): Promise<string> {
  const formatter = new HelpFormatter(configOf(binary.name), { maxWidth: width() });
  const commands = (await loadCommands(binary)).filter(([, command]) => !command.hidden);
  const shown = Object.entries(globalFlags(binary.name)).filter(([, flag]) => !flag.hidden);
  const flags = shown.map(([name, flag]): [string, string] => {
    const value = flag.type === 'option' ? ` ${flag.helpValue ?? flag.options?.join('|')}` : '';
    return [`--${name}${value}`, flag.summary ?? ''];
  });
  const sections = [
    SUMMARIES[binary.name],
    formatter.section('USAGE', `$ ${binary.name} [GLOBAL FLAGS] COMMAND [FLAGS] [ARGUMENTS]`),
    formatter.section(
      'COMMANDS',
      commands.map(([name, command]): [string, string] => [name, summaryOf(command)]),
    ),
    formatter.section('GLOBAL FLAGS', [
      ...flags,
      ['-h, --help', "Show this page, or a command's flags and examples"],
      ['-v, --version', 'Show the version'],
    ]),
  ];
  return `${sections.join('\n\n')}\n`;
}

/** The one line that says what a command or a flag is for. */
export function summaryOf({
  summary,
  description,
}: {
  summary?: string;
  description?: string;
}): string {
  return summary ?? description?.split('\n')[0] ?? '';
}

function named<T extends object>(declared: Record<string, T>): Record<string, T> {
  return Object.fromEntries(
    Object.entries(declared).map(([name, item]) => [name, { ...item, name }]),
  );
}

function configOf(bin: BinaryName): Config {
  return { bin, topicSeparator: ' ' } as Config;
}

function width(): number {
  return Math.min(process.stdout.columns || DEFAULT_WIDTH, DEFAULT_WIDTH);
}
