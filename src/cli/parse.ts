/** oclif's parser, set to Unix habits, with its errors reworded as one line each. */
import {
  type ArgInput,
  type FlagInput,
  type Input,
  parse,
  type ParserOutput,
} from '@oclif/core/parser';
import { InputError } from '../input/errors.js';
import { quote, unknownWord } from '../input/suggest.js';

type Values = Record<string, unknown>;

interface Syntax extends Pick<Input<Values, Values, Values>, 'strict' | 'constraints'> {
  readonly flags: FlagInput;
  readonly args: ArgInput;
}

/** The command line does not fit the command's declaration. */
export class UsageError extends InputError {}

export async function parseArguments(argv: string[], syntax: Syntax): Promise<ParserOutput> {
  try {
    const output = await parse(argv, {
      ...syntax,
      // Left alone, oclif lets a repeatable flag take the arguments after it as well, and fills a
      // missing argument from standard input.
      flags: withSetting(syntax.flags, { multipleNonGreedy: true }),
      args: withSetting(syntax.args, { ignoreStdin: true }),
    });
    // oclif's own list moves a repeated word next to its first use, as in `-- cp a b a`.
    const words = output.raw.filter(({ type }) => type === 'arg').map(({ input }) => input);
    return { ...output, argv: words };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    throw new UsageError(reword(error, syntax.flags), undefined, { cause: error });
  }
}

function withSetting<T extends Record<string, object>>(declared: T, setting: object): T {
  const entries = Object.entries(declared).map(([name, item]) => [name, { ...item, ...setting }]);
  return Object.fromEntries(entries) as T;
}

function reword(
  error: Error & { flags?: string[]; args?: (string | { name: string })[] },
  flags: FlagInput,
): string {
  const [flag] = error.flags ?? [];
  if (flag !== undefined) {
    const shown = Object.keys(flags).filter((name) => !flags[name]?.hidden);
    const known = [...shown, 'help'].map((name) => `--${name}`);
    return unknownWord('flag', flag.replace(/=.*/s, ''), known);
  }
  const [arg] = error.args ?? [];
  if (typeof arg === 'string') return `unexpected argument ${quote(arg)}`;
  if (arg) return `missing argument ${arg.name.toUpperCase()}`;
  const message = error.message
    .replace(/\nSee more help with --help|^The following errors? occurred:\n\s*/g, '')
    // eslint-disable-next-line no-control-regex -- oclif dims parts of its messages
    .replace(/\x1b\[\d+m/g, '')
    .replace(/^Parsing (--\S+)\s+/, '$1: ')
    .replaceAll('Missing required flag ', 'missing flag --')
    .replace(/\n\s*/g, '; ');
  const choice = /^Expected (?:(--[\w-]+)=)?(.*) to be one of: (.*)$/.exec(message);
  if (!choice) return message.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
  const [, name, given = '', options = ''] = choice;
  return unknownWord(name ? `${name} value` : 'argument', given, options.split(', '));
}
