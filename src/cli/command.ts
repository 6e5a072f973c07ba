/** The base of every command: oclif's declarations and parser, with this project's conventions. */
import { Command } from '@oclif/core/command';
import type { Config } from '@oclif/core/config';
import type { Input, ParserOutput } from '@oclif/core/parser';
import { InputError, type Warning } from '../input/errors.js';
import { writeFileAtomic } from '../output/atomic-file.js';
import { type Palette, paletteFor } from '../output/colour.js';
import { formatJson } from '../output/json.js';
import { isTerminal, writeStderr, writeStdout } from '../output/stdio.js';
import { type Binary, flagsOf, type Globals } from './binary.js';
import { reportWarning } from './diagnostics.js';
import { parseArguments } from './parse.js';

export * as Args from '@oclif/core/args';
export * as Flags from '@oclif/core/flags';

type Values = Record<string, unknown>;

export abstract class BaseCommand extends Command {
  /** A command that prints no result turns this off. */
  static override enableJsonFlag = true;

  /** Known once `parse` has run. */
  globals: Globals = {};
  /** Whether `--json` was given. Known once `parse` has run. */
  protected json = false;
  /** Colours for standard output. */
  protected readonly palette: Palette = paletteFor({ isTTY: isTerminal('stdout') });

  constructor(
    argv: string[],
    protected readonly binary: Binary,
  ) {
    // A loaded Config would search the disk for plugins at every start.
    super(argv, { bin: binary.name, version: binary.version } as Config);
  }

  /** Resolves to the exit status, such as 1 for a failed check; to nothing for 0. */
  abstract override run(): Promise<unknown>;

  protected override async parse<F extends Values, B extends Values, A extends Values>(
    declared: Input<F, B, A> = {},
  ): Promise<ParserOutput<F, B, A>> {
    const flags = flagsOf(this.ctor, this.binary.name);
    const output = await parseArguments(this.argv, {
      flags,
      constraints: declared.constraints,
      args: declared.args ?? {},
      strict: declared.strict,
    });
    this.globals = output.flags as Globals;
    this.json = output.flags.json === true;
    return output as ParserOutput<F, B, A>;
  }

  override jsonEnabled(): boolean {
    return this.json;
  }

  /** Prints `text` as it is, ending the line. A user's text goes through `safeLine` first. */
  protected print(text: string): void {
    writeStdout(endLine(text));
  }

  /** One line of JSON Lines. */
  protected printJsonLine(value: unknown): void {
    this.print(formatJson(value));
  }

  /** Prints `value` under `--json`, and otherwise its `render`ing; to `file` if `-o` named one. */
  protected printResult<T>(value: T, render: (value: T) => string, file?: string): void {
    const text = this.json ? formatJson(value, { indent: 2 }) : render(value);
    writeFileAtomic(file ?? '-', text === '' ? '' : endLine(text));
  }

  /** A line on standard error, for what is not the result. */
  protected note(text: string): void {
    writeStderr(endLine(text));
  }

  protected printWarnings(warnings: Iterable<Warning>): void {
    for (const warning of warnings) reportWarning(this.binary.name, warning, this.globals);
  }

  /** Bad usage: ends the command with one message and status 2. */
  protected usageError(reason: string): never {
    throw new InputError(reason);
  }
}

function endLine(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}
