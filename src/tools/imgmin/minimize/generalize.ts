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

/** The glob for a path. Only `{a,b}`, `?` and `[0-9]*` are added, and none of them crosses a `/`. */
export function generalize(
  path: string,
  { madeFrom, resolved }: Pick<FileNeed, 'madeFrom' | 'resolved'>,
): string {
  const scratch = SCRATCH.exec(path)?.[1]?.split('/').length;
  const volatileFrom = Math.min(madeFrom ?? Infinity, scratch ?? Infinity);
  const numbered = NUMBERED.test(path);
  const glob = path
    .split('/')
    .map((name, depth) => {
      if (numbered) return escapeGlob(name).replace(/^(cpu|node|index)?\d+$/, `$1${NUMBER}`);
      return depth >= volatileFrom ? generatedName(name) : escapeGlob(name);
    })
    .join('/');
  return resolved ? glob : throughUsualLinks(glob);
}

function generatedName(name: string): string {
  // Python's tempfile draws eight characters from an alphabet that has the underscore in it.
  const python = /^tmp[a-z\d_]{8}(?=\.|$)/.exec(name)?.[0];
  if (python && !/^tmp\d+$/.test(python))
    return `tmp${'?'.repeat(8)}${escapeGlob(name.slice(python.length))}`;
  // Splitting on a group leaves the tokens at the odd places.
  return name
    .split(TOKEN)
    .map((part, index) => (index % 2 === 0 ? escapeGlob(part) : generatedToken(part, index === 1)))
    .join('');
}

function generatedToken(token: string, first: boolean): string {
  if (UUID.test(token)) return token.replace(/[^-]/g, '?');
  const counter = /^([a-z]*)(\d+)$/.exec(token);
  if (counter?.[2] && (!counter[1] || counter[2].length >= 3)) return counter[1] + NUMBER;
  if (token.length < RANDOM_LENGTH || !looksRandom(token)) return token;
  // A template's fixed part comes first, as in sedXXXXXX. After a separator, all of it is drawn.
  const word = first && !/^[\da-f]+$/.test(token) ? (/^[a-z]*/.exec(token)?.[0].length ?? 0) : 0;
  const kept = Math.min(word, token.length - RANDOM_LENGTH);
  return token.slice(0, kept) + '?'.repeat(token.length - kept);
}

/** Anything but words, in one letter case or camel case, with perhaps a number after them. */
function looksRandom(token: string): boolean {
  return !/^([A-Z]+|[A-Za-z][a-z]+([A-Z][a-z]{2,})*)\d*$/.test(token);
}

/** AppArmor sees a path with its links resolved. Without an image, the usual links are allowed for. */
function throughUsualLinks(glob: string): string {
  return glob
    .replace(/^\/(?=(s?bin|lib(32|64)?)\/)/, '/{usr/,}')
    .replace(/^\/var\/run\//, '/{var/,}run/')
    .replace(/\/lib[^/]*\.so(\.\d+)*$/, '$&{,.[0-9]*}');
}
