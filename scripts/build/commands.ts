/** Finds the commands: the file src/commands/BINARY/NAME.ts is the command `BINARY NAME`. */
import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { type BinaryName, SUMMARIES } from '../../src/cli/binary.js';

export const BINARIES = Object.keys(SUMMARIES) as BinaryName[];

/** Each command's name, with the absolute path of its source. */
export function commandFiles(binary: BinaryName): [string, string][] {
  const folder = `src/commands/${binary}`;
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((file) => file.endsWith('.ts'))
    .sort()
    .map((file) => [file.slice(0, -'.ts'.length), resolve(folder, file)]);
}
