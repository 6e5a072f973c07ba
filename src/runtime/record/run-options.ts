/** Reads the `docker run` options of an image's description. No shell ever sees them. */
import { parseArgs } from 'node:util';
import { capNames } from '../../abi/capabilities.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import { dockerCapabilities } from '../../vki/policy/docker-capabilities.js';
import type { RunSettings } from './description.js';

const OPTIONS = {
  env: { type: 'string', short: 'e', multiple: true },
  user: { type: 'string', short: 'u' },
  workdir: { type: 'string', short: 'w' },
  entrypoint: { type: 'string' },
  hostname: { type: 'string', short: 'h' },
  'cap-add': { type: 'string', multiple: true },
  'cap-drop': { type: 'string', multiple: true },
  tmpfs: { type: 'string', multiple: true },
  'read-only': { type: 'boolean' },
  publish: { type: 'string', short: 'p', multiple: true },
  // These are about Docker, and change nothing that the workload does.
  name: { type: 'string' },
  detach: { type: 'boolean', short: 'd' },
  interactive: { type: 'boolean', short: 'i' },
  tty: { type: 'boolean', short: 't' },
  rm: { type: 'boolean' },
} as const;

/** `place` is where the words stand. */
export function readRunOptions(
  words: readonly string[],
  place: Document,
  warnings: Warning[],
): RunSettings {
  const values = parse(words, place);
  if (values.publish) {
    const message = "no port is published: --probe runs in the container's own network";
    warnings.push({ message, origin: place.originOf() });
  }
  const mounts = (values.tmpfs ?? []).map((mount) => {
    const [destination = '', options] = mount.split(':');
    return { destination, options: ['nosuid', 'nodev', 'noexec', ...(options?.split(',') ?? [])] };
  });
  const granted = dockerCapabilities(values['cap-add'], values['cap-drop'], place.originOf());
  const { entrypoint, user, workdir: cwd, hostname, env = [] } = values;
  const bare = env.find((entry) => !entry.includes('='));
  if (bare !== undefined) place.fail([], `give the variable ${quote(bare)} a value: NAME=VALUE`);
  return {
    ...{ user, cwd, env },
    ...(entrypoint !== undefined && { entrypoint: entrypoint ? [entrypoint] : [] }),
    container: {
      ...{ mounts, readonlyRoot: values['read-only'] ?? false, ...(hostname && { hostname }) },
      vki: { version: 1, capabilities: capNames(granted) },
    },
  };
}

/** Splits at blanks outside quotes, as a shell does, and expands nothing. */
export function splitWords(text: string, place: Document): string[] {
  const words: string[] = [];
  let inWord = false;
  for (const [piece] of text.matchAll(/\s+|'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"\\]+|./gs)) {
    if (/^['"\\]$/.test(piece)) place.fail([], `a ${piece} is never closed`);
    const isBlank = /^\s/.test(piece);
    if (!isBlank) words.push((inWord ? (words.pop() ?? '') : '') + unquote(piece));
    inWord = !isBlank;
  }
  return words;
}

function unquote(piece: string): string {
  if (piece.startsWith("'")) return piece.slice(1, -1);
  if (piece.startsWith('"')) return piece.slice(1, -1).replace(/\\(["\\$`])/g, '$1');
  return piece.replace(/^\\/, '');
}

type Values = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

function parse(words: readonly string[], place: Document): Values {
  const config = { args: [...words], options: OPTIONS };
  for (const token of parseArgs({ ...config, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option' || Object.hasOwn(OPTIONS, token.name)) continue;
    const known = Object.keys(OPTIONS).map((name) => `--${name}`);
    const reason = unknownWord('option', token.rawName, known);
    place.fail([], `${reason} (volumes, networks and the rest need a bundle)`);
  }
  try {
    return parseArgs(config).values;
  } catch (error) {
    return place.fail([], (error as Error).message.replace(/\.\s.*/s, ''));
  }
}
