/** Runs the scripts of one folder in turn, each in a process of its own. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { unknownWord } from '../src/input/suggest.js';

/** Runs those named, or all of them, and gives the exit status. */
export function runScripts(folder: string, wanted: readonly string[]): number {
  const names = readdirSync(folder)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.slice(0, -'.ts'.length));
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    console.error(unknownWord('name', unknown, names));
    return 2;
  }
  const statuses = (wanted.length > 0 ? wanted : names).map(
    (name) =>
      spawnSync(process.execPath, ['--import', 'tsx', `${folder}/${name}.ts`], { stdio: 'inherit' })
        .status,
  );
  return statuses.every((status) => status === 0) ? 0 : 1;
}
