/** How a line of an strace log ends, and where other text has been written into it. */
import { closingQuote, unescapeBytes } from './quoting.js';

/** strace pads a short call so that its `=` is in this column. */
export const RESULT_COLUMN = 40;

const SPACE = 32;
const UNFINISHED = ' <unfinished ...>';
const OTHER_ENDINGS = / ?<(?:unfinished|detached|pid changed to \d+) \.\.\.>$/;
const CONSOLE_WRITE = /^write\([12](?:<[^"]{0,4096}?>)?, "/;

/** The index of the `=` in the last `) = RESULT` between `start` and `end`, or -1. */
export function findEquals(text: string, start: number, end: number): number {
  for (let at = end - 3; at > start; at--) {
    if (text.charCodeAt(at) !== 61 || text.charCodeAt(at + 1) !== SPACE) continue;
    const first = text.charCodeAt(at + 2);
    if (!(first >= 48 && first <= 57) && first !== 45 && first !== 63) continue;
    let before = at - 1;
    while (before > start && text.charCodeAt(before) <= SPACE) before--;
    if (text.charCodeAt(before) === 41) return at;
  }
  return -1;
}

/** The index of the ` <unfinished ...>`, or a mark like it, with which the line ends; or -1. */
export function findUnfinished(text: string, start: number, end: number): number {
  if (text.charCodeAt(end - 1) !== 62 || text.charCodeAt(end - 2) !== 46) return -1;
  const usual = end - UNFINISHED.length;
  // Three characters tell it from the other marks, and this runs for every second line.
  if (
    usual >= start &&
    text.charCodeAt(usual) === SPACE &&
    text.charCodeAt(usual + 1) === 60 &&
    text.charCodeAt(usual + 2) === 117
  ) {
    return usual;
  }
  const from = Math.max(start, end - 40);
  const index = text.slice(from, end).search(OTHER_ENDINGS);
  return index < 0 ? -1 : from + index;
}

export interface Echo {
  /** Where in the line strace's text stops and the program's begins. */
  readonly at: number;
  readonly bytes: number;
}

/**
 * When a program shares a terminal or file with strace, what it writes lands between the
 * arguments of its write and the `)`: `write(1, "hi\n", 3hi`. The quoted data shows where.
 */
export function findEcho(line: string): Echo | undefined {
  const opening = CONSOLE_WRITE.exec(line)?.[0].length;
  if (opening === undefined) return undefined;
  const quote = closingQuote(line, opening - 1);
  const [counted = '', digits = ''] =
    /^"(?:\.\.\.)?, (\d{1,24})/.exec(line.slice(quote, quote + 32)) ?? [];
  const countAt = quote + counted.length - digits.length;
  const endsAtCount = /^(\) +=| <unfinished) /.test(line.slice(countAt + digits.length));
  // Unless the data begins with digits, which would run on from the count, there is no output here.
  if (endsAtCount && !/\d|\\x3/y.test(line.slice(opening, opening + 3))) return undefined;
  const data = unescapeBytes(line.slice(opening, quote)).toString('latin1');
  const newline = data.indexOf('\n');
  const isWhole = line[quote + 1] === ',';
  for (let length = digits.length; length > 0; length--) {
    const bytes = Number(digits.slice(0, length));
    const at = countAt + length;
    if (isWhole ? bytes !== data.length : bytes <= data.length) continue;
    const output = line.slice(at);
    const echoes =
      newline < 0 ? output.startsWith(data.trimEnd()) : output === data.slice(0, newline).trimEnd();
    if (echoes) return { at, bytes };
  }
  return undefined;
}

/** More than 0 if the text opens parentheses that it does not close; less if the reverse. */
export function openParentheses(text: string): number {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') at = closingQuote(text, at);
    else if (text[at] === '(') depth++;
    else if (text[at] === ')') depth--;
  }
  return depth;
}
