/** Spells a glob so that apparmor_parser reads it as we do, whatever bytes are in it. */
import {
  ANY_BYTE,
  type ByteSet,
  type Glob,
  type GlobPart,
  isSlash,
  NOT_SLASH,
} from '../policy/glob.js';

const SLASH: GlobPart = { kind: 'byte', byte: 0x2f };

/** The glob in quotes. */
export function quoteGlob(glob: Glob): string {
  return `"${spell(glob, false)}"`;
}

/** Globs for the same absolute paths that each begin with a plain `/`, as a file rule must. */
export function rootedGlobs(glob: Glob): Glob[] {
  return afterSlash(glob).map((rest) => [SLASH, ...rest]);
}

function afterSlash(glob: Glob): Glob[] {
  const tails: Glob[] = [];
  for (const [index, part] of glob.entries()) {
    const rest = glob.slice(index + 1);
    if (part.kind === 'choice') {
      const branches = part.branches.flatMap(afterSlash);
      // The braces stay, also around one branch: they keep a star from becoming a whole component.
      const choice = {
        ...part,
        branches: branches.length === 1 ? [...branches, ...branches] : branches,
      };
      if (branches.length > 0) tails.push([choice, ...rest]);
    } else if (part.kind === 'byte' ? isSlash(part) : part.set & ~NOT_SLASH) {
      tails.push(part.kind === 'many' ? [part, ...rest] : rest);
    }
    if (!matchesEmpty(part)) break;
  }
  return tails;
}

function matchesEmpty(part: GlobPart): boolean {
  if (part.kind !== 'choice') return part.kind === 'many';
  return part.branches.some((branch) => branch.every(matchesEmpty));
}

function spell(glob: Glob, inBraces: boolean): string {
  // Stars between a slash and the next slash, or the end, stand for a first byte and then the rest.
  const isWhole = (slash: number, stars: number): boolean =>
    isSlash(glob[slash]) &&
    glob[stars]?.kind === 'many' &&
    (glob[stars + 1] ? isSlash(glob[stars + 1]) : !inBraces);
  const spelled = glob.map((part, at) => {
    switch (part.kind) {
      case 'byte':
        return spellByte(part.byte, inBraces);
      case 'one':
        if (part.set !== NOT_SLASH) return spellSet(part.set);
        return isWhole(at - 1, at + 1) ? '' : '?';
      case 'many': {
        const stars = part.set === NOT_SLASH ? '*' : '**';
        return isWhole(at - 1, at) ? `{${stars},}` : stars;
      }
      case 'choice':
        return `{${part.branches.map((branch) => spell(branch, true)).join(',')}}`;
    }
  });
  return spelled.join('');
}

function spellByte(byte: number, inBraces: boolean): string {
  const char = String.fromCharCode(byte);
  // apparmor_parser unescapes twice, and would take a literal backslash as the start of an escape.
  if (char === '\\') return '[\\\\]';
  if (/["*?[\]{}]/.test(char) || (inBraces && char === ',')) return `\\${char}`;
  return byte < 0x20 || byte > 0x7e ? `\\x${byte.toString(16).padStart(2, '0')}` : char;
}

/** A dash is literal only at the start of a class. */
function spellSet(set: ByteSet): string {
  const negated = set !== ANY_BYTE && set >> 255n === 1n;
  const members = negated ? ANY_BYTE & ~set : set;
  const has = (byte: number): boolean => ((members >> BigInt(byte)) & 1n) === 1n;
  const member = (byte: number): string =>
    byte === 0x5e ? '\\^' : byte === 0x5c ? '\\\\' : spellByte(byte, true);
  let text = has(0x2d) ? '-' : '';
  for (let first = 1; first < 256; first++) {
    if (!has(first) || first === 0x2d) continue;
    let last = first;
    while (has(last + 1) && last + 1 !== 0x2d) last++;
    text += last > first ? `${member(first)}-${member(last)}` : member(first);
    first = last;
  }
  return `[${negated ? '^' : ''}${text}]`;
}
