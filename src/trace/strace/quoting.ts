/** strace's quoted strings, and the `<...>` that -y and -Y put after a descriptor or pid. */
import { decodeBytes, encodeBytes } from '../../abi/bytes.js';
import type { Cursor } from './cursor.js';

const LETTERS = 'abtnvfr';
const FIRST_LETTER_CODE = 7;
const ESCAPE = /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|(.))/gs;

/** The index of the quote that closes the string opening at `start`, or the text's length. */
export function closingQuote(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

export function unescapeBytes(text: string): Buffer {
  const bytes = encodeBytes(text);
  if (!text.includes('\\')) return bytes;
  const plain = bytes
    .toString('latin1')
    .replace(ESCAPE, (_all, hex?: string, octal?: string, char: string = '') => {
      if (hex) return String.fromCharCode(parseInt(hex, 16));
      if (octal) return String.fromCharCode(parseInt(octal, 8));
      const letter = LETTERS.indexOf(char);
      return letter < 0 ? char : String.fromCharCode(FIRST_LETTER_CODE + letter);
    });
  return Buffer.from(plain, 'latin1');
}

/** Bytes as strace prints them, in printable ASCII: quoted, and cut with `...` after `limit`. */
export function quoteBytes(bytes: Uint8Array, limit = Infinity): string {
  const shown = Buffer.from(bytes.subarray(0, limit)).toString('latin1');
  const escaped = shown.replace(/[^ -~]|["\\]/g, (char, at: number) => {
    const code = char.charCodeAt(0);
    if (char === '"' || char === '\\') return `\\${char}`;
    if (code >= 9 && code <= 13) return `\\${LETTERS.charAt(code - FIRST_LETTER_CODE)}`;
    return `\\${code.toString(8).padStart(/[0-7]/.test(shown.charAt(at + 1)) ? 3 : 1, '0')}`;
  });
  return `"${escaped}"${bytes.length > limit ? '...' : ''}`;
}

/** Reads `</etc/passwd>`, `</dev/null<char 1:3>>` or `<TCP:[a:1->b:2]>`, if one is next. */
export function parseTarget(cursor: Cursor): string | undefined {
  const { text } = cursor;
  // `-X verbose` puts a comment between the number and its target.
  const afterComment = text.startsWith(' /*', cursor.at) && cursor.peek() === '<';
  if (text[cursor.at] !== '<' || text[cursor.at + 1] === '<') return undefined;
  if (afterComment && text[cursor.at - 1] !== '/') return undefined;
  const start = cursor.at + 1;
  const end = targetEnd(text, start);
  const close = text[end] === '<' ? text.indexOf('>>', end) + 1 || text.length : end;
  cursor.at = Math.min(close + 1, text.length);
  if (text.startsWith('(deleted)', cursor.at)) cursor.at += '(deleted)'.length;
  return decodeBytes(unescapeBytes(text.slice(start, end)));
}

function targetEnd(text: string, start: number): number {
  // strace escapes angle brackets in a path, and in a socket's description it does not.
  const isPath = text[start] === '/';
  let brackets = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (brackets <= 0 && (char === '>' || char === '<')) return at;
    if (isPath) continue;
    if (char === '[' && (brackets > 0 || text[at - 1] === ':')) brackets++;
    else if (char === ']' && brackets > 0) brackets--;
    else if (char === '"' && brackets > 0) at = closingQuote(text, at);
  }
  return text.length;
}
