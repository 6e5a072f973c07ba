/** The text of examples/security. The build puts the finished table in this module's place. */
import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../../../examples/security/', import.meta.url);

/** By the id of the path, which is its file's name without `.yaml`. */
export const ATTACK_FILES: Readonly<Record<string, string>> = Object.fromEntries(
  readdirSync(FOLDER)
    .filter((file) => file.endsWith('.yaml'))
    .sort()
    .map((file) => [file.replace(/\.yaml$/, ''), readFileSync(new URL(file, FOLDER), 'utf8')]),
);
