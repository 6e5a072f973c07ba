/** Widens a traced path just where the next run will differ: process ids and generated names. */
import type { FileNeed } from '../../../hostkernel/recorded/needs.js';
import { escapeGlob } from '../../../vki/policy/glob.js';

const NUMBER = '[0-9]*';
const SCRATCH = /^(\/(?:var\/)?(?:tmp|run)|\/dev\/shm)\//;
/** Kernel files that are numbered by process, descriptor, terminal or processor. */
const NUMBERED = /^\/(proc|dev\/pts)\/(?=\d)|^\/sys\/devices\/system\//;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;
const TOKEN = new RegExp(`(${UUID.source}|[a-z\\d]+)`, 'i');
/** mkstemp replaces six characters. */
const RANDOM_LENGTH = 6;
/** Words, in one letter case or camel case, with perhaps a number after them. */
const WORDS = /^([A-Z]+|[A-Za-z][a-z]+([A-Z][a-z]{2,})*)\d*$/;
/** All that is taken for a chosen name where names are usually drawn. */
const PLAIN_WORD = /^[A-Za-z][a-z]+\d?$/;
/** Python's tempfile draws eight characters from an alphabet that has the underscore in it. */
const PYTHON_NAME = /^(tmp|[\w-]*-)?([a-z\d_]{8})(?![a-z\d_])(.*)$/s;
const CHOSEN_OR_COUNTED = /^([a-z]{3,}_)?[a-z]{3,}\d?$|^[a-z]*_?\d{3,}$/;

type Use = Pick<FileNeed, 'madeFrom' | 'resolved' | 'temporary'>;

/** The glob for a path. Only `{a,b}`, `?` and `[0-9]*` are added, and no wildcard crosses a `/`. */
export function generalize(
  path: string,
  { madeFrom = Infinity, resolved, temporary }: Use,
): string {
  const scratchFrom = SCRATCH.exec(path)?.[1]?.split('/').length ?? Infinity;
  const numbered = NUMBERED.test(path);
  const names = path.split('/').map((name, depth, { length }) => {
    if (numbered) return escapeGlob(name).replace(/^(cpu|node|index)?\d+$/, `$1${NUMBER}`);
    const [made, scratch] = [depth >= madeFrom, depth >= scratchFrom];
    if (!made && !scratch) return escapeGlob(name);
    return generatedName(name, (made && scratch) || (temporary === true && depth === length - 1));
  });
  return resolved ? names.join('/') : throughUsualLinks(names.join('/'));
}

/** `likely`: how and where the name was made suggest that it was drawn at random. */
function generatedName(name: string, likely: boolean): string {
  const [, prefix = '', drawn = '', rest = ''] = PYTHON_NAME.exec(name) ?? [];
  const python = prefix === 'tmp' || (likely && !CHOSEN_OR_COUNTED.test(drawn));
  if (python && /\D/.test(drawn)) return prefix + '?'.repeat(drawn.length) + escapeGlob(rest);
  // Splitting on a group leaves the tokens at the odd places.
  return name
    .split(TOKEN)
    .map((part, index) =>
      index % 2 === 0 ? escapeGlob(part) : generatedToken(part, index === 1, likely),
    )
    .join('');
}

function generatedToken(token: string, first: boolean, likely: boolean): string {
  if (UUID.test(token)) return token.replace(/[^-]/g, '?');
  const [, word = '', digits = ''] = /^([a-z]*)(\d+)$/.exec(token) ?? [];
  if (digits && (!word || digits.length >= 3)) return word + NUMBER;
  if (token.length < RANDOM_LENGTH || (likely ? PLAIN_WORD : WORDS).test(token)) return token;
  // A template's fixed part comes first, as in sedXXXXXX; only capitals show where it may end.
  const fixed = first && /[A-Z]/.test(token) ? token.search(/[^a-z]/) : 0;
  const kept = Math.min(fixed, token.length - RANDOM_LENGTH);
  return token.slice(0, kept) + '?'.repeat(token.length - kept);
}

/** AppArmor sees a path with its links resolved. Without an image, the usual links are allowed for. */
function throughUsualLinks(glob: string): string {
  return glob
    .replace(/^\/(?=(s?bin|lib(32|64)?)\/)/, '/{usr/,}')
    .replace(/^\/var\/run\//, '/{var/,}run/')
    .replace(/\/lib[^/]*\.so(\.\d+)*$/, '$&{,.[0-9]*}');
}
