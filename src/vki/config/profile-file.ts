/** Opens the file behind a POLICY argument, or behind a vKI's `seccomp:` or `apparmor:`. */
import { existsSync } from 'node:fs';
import { displayName, readText } from '../../input/text.js';

export interface ProfileFile {
  readonly text: string;
  readonly file: string;
  /** The NAME of `FILE#NAME`, which picks one of several profiles. */
  readonly name?: string | undefined;
}

export function readProfileFile(path: string): ProfileFile {
  const hash = path.lastIndexOf('#');
  const named = hash > 0 && !existsSync(path) && existsSync(path.slice(0, hash));
  const file = named ? path.slice(0, hash) : path;
  return {
    text: readText(file),
    file: displayName(file),
    name: named ? path.slice(hash + 1) : undefined,
  };
}
