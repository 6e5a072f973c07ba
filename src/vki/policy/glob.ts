/** AppArmor's glob syntax. Like AppArmor, it works on the bytes of a name. */
import { encodeBytes } from '../../abi/bytes.js';
import { InputError, type Origin } from '../../input/errors.js';

/** Bit n stands for byte n. */
export type ByteSet = bigint;

export type GlobPart =
  | { readonly kind: 'byte'; readonly byte: number }
  /** One byte of a set, or any number of them. */
  | { readonly kind: 'one' | 'many'; readonly set: ByteSet }
  | { readonly kind: 'choice'; readonly branches: readonly Glob[] };

export type Glob = readonly GlobPart[];

export const MAX_GLOB_LENGTH = 65_536;
/** The depth at which apparmor_parser gives up, too. */
const MAX_NESTING = 49;

export const ANY_BYTE: ByteSet = (1n << 256n) - 2n;
export const NOT_SLASH: ByteSet = ANY_BYTE & ~(1n << 0x2fn);
const NUMERIC_ESCAPE = /x([0-9a-f]{1,2})|d(\d{1,3})|([0-7]{1,3})/iy;
const LETTER_ESCAPES: Readonly<Record<string, number>> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 };

/** Parses a glob, or throws an InputError that points at `origin`. */
export function parseGlob(text: string, origin?: Origin): Glob {
  if (text.length > MAX_GLOB_LENGTH) {
    throw new InputError(`a glob may have at most ${MAX_GLOB_LENGTH} characters`, origin);
  }
  return new GlobParser(text, origin).sequence(0);
}

/** The glob that matches this path and no other. */
export function escapeGlob(path: string): string {
  return path.replace(/[\\*?[\]{}]/g, '\\$&');
}

class GlobParser {
  /** One character a byte. */
  private readonly source: string;
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly origin: Origin | undefined,
  ) {
    this.source = encodeBytes(text).toString('latin1');
  }

  sequence(depth: number): Glob {
    const parts: GlobPart[] = [];
    for (let char = this.source[this.at]; char !== undefined; char = this.source[this.at]) {
      if (depth > 0 && (char === ',' || char === '}')) break;
      if (char === '}' || char === ']') this.fail(`"${char}" closes nothing`);
      if (char === '*') parts.push(...this.stars(parts.at(-1)));
      else if (this.take('?')) parts.push({ kind: 'one', set: NOT_SLASH });
      else if (this.take('[')) parts.push({ kind: 'one', set: this.byteClass() });
      else if (this.take('{')) parts.push(this.choice(depth + 1));
      else if (char === '/' && isSlash(parts.at(-1))) this.at++;
      else parts.push({ kind: 'byte', byte: this.byte() });
    }
    return parts;
  }

  /** Stars that make up a whole component match at least one byte: `/tmp/*` is not `/tmp/`. */
  private stars(previous: GlobPart | undefined): GlobPart[] {
    const start = this.at;
    while (this.source[this.at] === '*') this.at++;
    const many: GlobPart = { kind: 'many', set: this.at - start > 1 ? ANY_BYTE : NOT_SLASH };
    const whole = isSlash(previous) && (this.source[this.at] ?? '/') === '/';
    return whole ? [{ kind: 'one', set: NOT_SLASH }, many] : [many];
  }

  private choice(depth: number): GlobPart {
    if (depth > MAX_NESTING) this.fail(`braces may nest at most ${MAX_NESTING} deep`);
    const branches = [this.sequence(depth)];
    while (this.take(',')) branches.push(this.sequence(depth));
    if (!this.take('}')) this.fail('"{" is never closed');
    if (branches.length < 2) this.fail('"{...}" needs at least two alternatives');
    return { kind: 'choice', branches };
  }

  private byteClass(): ByteSet {
    const negated = this.take('^');
    let set = 0n;
    while (!this.take(']')) {
      if (this.at >= this.source.length) this.fail('"[" is never closed');
      const first = this.byte();
      const isRange = (this.source[this.at + 1] ?? ']') !== ']' && this.take('-');
      const last = isRange ? this.byte() : first;
      set |= (2n << BigInt(Math.max(first, last))) - (1n << BigInt(Math.min(first, last)));
    }
    if (set === 0n) this.fail('"[]" is empty');
    return ANY_BYTE & (negated ? ~set : set);
  }

  private byte(): number {
    if (!this.take('\\')) return this.source.charCodeAt(this.at++);
    NUMERIC_ESCAPE.lastIndex = this.at;
    const [digits, hex, decimal, octal] = NUMERIC_ESCAPE.exec(this.source) ?? [];
    if (digits) {
      this.at += digits.length;
      const byte = parseInt(hex ?? decimal ?? octal ?? '', hex ? 16 : decimal ? 10 : 8);
      return byte < 256 ? byte : this.fail(`"\\${digits}" is not a byte`);
    }
    const char = this.source[this.at++] ?? this.fail('it ends in a backslash');
    return LETTER_ESCAPES[char] ?? char.charCodeAt(0);
  }

  private take(char: string): boolean {
    if (this.source[this.at] !== char) return false;
    this.at++;
    return true;
  }

  private fail(cause: string): never {
    const shown = this.text.length > 120 ? `${this.text.slice(0, 120)}...` : this.text;
    throw new InputError(`bad glob ${JSON.stringify(shown)}: ${cause}`, this.origin);
  }
}

export function isSlash(part: GlobPart | undefined): boolean {
  return part?.kind === 'byte' && part.byte === 0x2f;
}
