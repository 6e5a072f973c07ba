/** Finds the scenarios under the paths that a user gives. */
import { readdirSync, statSync, type Dirent } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseDocuments, type Document } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { onFile } from '../../input/file-error.js';
import { displayName, readText } from '../../input/text.js';

const CONFIG_FILE = /\.(ya?ml|json)$/i;
const NAMED_AS_SCENARIO = /\.(scenario|test)\.\w+$/i;
/** Told from the text, so that a scenario with a syntax error is reported and not passed over. */
const SCENARIO_KEY = /^["']?(steps|containers)["']?[ \t]*:/im;
const SCENARIO_KEY_IN_FLOW = /\bsteps["']?[ \t]*:/i;

/** A file that is named must hold scenarios. In a folder, other configs are passed over. */
export function findScenarios(paths: readonly string[]): Document[] {
  const seen = new Set<string>();
  return paths.flatMap((path) => {
    const inFolder = isFolder(path);
    const found = (inFolder ? configsUnder(path) : [path]).flatMap((file) => {
      const text = readText(file);
      const wanted = !inFolder || NAMED_AS_SCENARIO.test(file) || looksLikeScenario(text);
      return wanted ? { file, documents: parseDocuments(text, displayName(file)) } : [];
    });
    if (!found.some(({ documents }) => documents.length > 0)) {
      const reason = 'no scenario found: a scenario is a YAML file with "containers" and "steps"';
      throw new InputError(reason, { file: displayName(path) });
    }
    const fresh = found.filter(({ file }) => !seen.has(resolve(file)));
    for (const { file } of fresh) seen.add(resolve(file));
    return fresh.flatMap(({ documents }) => documents);
  });
}

function looksLikeScenario(text: string): boolean {
  return (text.trimStart().startsWith('{') ? SCENARIO_KEY_IN_FLOW : SCENARIO_KEY).test(text);
}

function isFolder(path: string): boolean {
  return onFile(path, () => path !== '-' && statSync(path).isDirectory());
}

/** Links to folders are not followed, so there is no cycle. A `rootfs` is an image, not tests. */
function configsUnder(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => !/^(\.|(node_modules|rootfs)$)/.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return configsUnder(path);
      return CONFIG_FILE.test(path) && (entry.isFile() || entry.isSymbolicLink()) ? path : [];
    });
}

function entriesOf(folder: string): Dirent[] {
  return onFile(folder, () => readdirSync(folder, { withFileTypes: true }));
}
