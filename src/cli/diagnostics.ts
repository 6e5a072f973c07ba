/** Errors and warnings: one line each on standard error, and in the `--log` file as runc writes it. */
import { appendFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { formatOrigin, InputError, type Warning } from '../input/errors.js';
import { fileError } from '../input/file-error.js';
import { paletteFor } from '../output/colour.js';
import { formatJson } from '../output/json.js';
import { isTerminal, writeStderr } from '../output/stdio.js';
import { safeLine, safeText } from '../output/terminal.js';
import type { Globals } from './binary.js';

export const EXIT_BAD_INPUT = 2;
/** EX_SOFTWARE of sysexits.h: a fault of ours must not read as a failed check or as bad input. */
const EXIT_INTERNAL = 70;

/** Prints what ended a command, and gives the exit status. */
export function reportError(binary: string, thrown: unknown, globals: Globals): number {
  const path = (thrown as NodeJS.ErrnoException | undefined)?.path;
  const error = path === undefined ? thrown : fileError(thrown, path);
  const expected = error instanceof InputError;
  const message = expected
    ? error.message
    : `internal error: ${String(error)} (--debug shows where)`;
  report(binary, 'error', message, globals);
  if (globals.debug) writeStderr(`${safeText(inspect(error))}\n`);
  return expected ? EXIT_BAD_INPUT : EXIT_INTERNAL;
}

export function reportWarning(
  binary: string,
  { message, origin }: Warning,
  globals: Globals,
): void {
  report(binary, 'warning', origin ? `${formatOrigin(origin)}: ${message}` : message, globals);
}

function report(binary: string, level: 'error' | 'warning', msg: string, globals: Globals): void {
  const { red, yellow } = paletteFor({ isTTY: isTerminal('stderr') });
  const label = (level === 'error' ? red : yellow)(`${level}:`);
  writeStderr(`${binary}: ${label} ${safeLine(msg)}\n`);
  if (globals.log === undefined) return;
  const time = new Date().toISOString();
  const entry =
    globals['log-format'] === 'json'
      ? formatJson({ level, msg, time })
      : `time="${time}" level=${level} msg=${formatJson(msg)}`;
  try {
    appendFileSync(globals.log, `${entry}\n`);
  } catch (error) {
    report(binary, 'warning', (fileError(error, globals.log) as Error).message, {});
  }
}
