/** From a command line to an exit status: finds the command, runs it, and reports what went wrong. */
import { InputError } from '../input/errors.js';
import { unknownWord } from '../input/suggest.js';
import { writeStderr, writeStdout } from '../output/stdio.js';
import { type Binary, type CommandClass, globalFlags, type Globals } from './binary.js';
import { type BaseCommand, Flags } from './command.js';
import { EXIT_BAD_INPUT, reportError } from './diagnostics.js';
import { parseArguments, UsageError } from './parse.js';

const HELP_FLAGS = ['--help', '-h'];
const VERSION_FLAGS = ['--version', '-v'];

export async function main(binary: Binary, argv: readonly string[]): Promise<number> {
  const { name, leading, rest, help } = splitCommandLine(binary, argv);
  let globals: Globals = {};
  let command: BaseCommand | undefined;
  try {
    if (name === undefined) return await withoutCommand(binary, rest, help);
    // An engine that drives the runtime looks for every error in the log, bad usage too.
    if (leading.some((word) => word.startsWith('--log'))) {
      globals = await parseGlobals(binary, leading);
    }
    const Command = await loadCommand(binary, name);
    if (help) {
      const { commandHelp } = await import('./help.js');
      writeStdout(commandHelp(binary.name, name, Command));
      return 0;
    }
    command = new Command(rest, binary);
    const status = await command.run();
    return typeof status === 'number' ? status : Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof UsageError) {
      error.message += ` (see "${[binary.name, name].join(' ').trim()} --help")`;
    }
    return reportError(binary.name, error, { ...globals, ...command?.globals });
  }
}

/** The command's name is the first word that is neither a global flag nor the value of one. */
function splitCommandLine(
  binary: Binary,
  argv: readonly string[],
): { name?: string; leading: string[]; rest: string[]; help: boolean } {
  const globals = globalFlags(binary.name);
  const takesValue = (word = ''): boolean => globals[word.replace(/^--/, '')]?.type === 'option';
  let index = 0;
  while (argv[index]?.startsWith('-')) index += takesValue(argv[index]) ? 2 : 1;
  const name = argv[index];
  const rest = argv.toSpliced(index, 1);
  if (name === 'help') return { ...splitCommandLine(binary, rest), help: true };
  const own = rest.includes('--') ? rest.slice(0, rest.indexOf('--')) : rest;
  return {
    name,
    leading: argv.slice(0, index),
    rest,
    help: own.some((word) => HELP_FLAGS.includes(word)),
  };
}

async function loadCommand({ commands }: Binary, name: string): Promise<CommandClass> {
  const load = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!load) throw new InputError(unknownWord('command', name, Object.keys(commands)));
  return (await load()).default;
}

async function withoutCommand(binary: Binary, argv: string[], help: boolean): Promise<number> {
  if (argv.some((word) => VERSION_FLAGS.includes(word))) {
    writeStdout(`${binary.name} version ${binary.version}\n`);
    return 0;
  }
  if (!help) await parseGlobals(binary, argv);
  const { binaryHelp } = await import('./help.js');
  (help ? writeStdout : writeStderr)(await binaryHelp(binary));
  return help ? 0 : EXIT_BAD_INPUT;
}

async function parseGlobals(binary: Binary, argv: string[]): Promise<Globals> {
  const flags = { ...globalFlags(binary.name), version: Flags.boolean() };
  return (await parseArguments(argv, { flags, args: {} })).flags as Globals;
}
