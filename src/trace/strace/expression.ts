/** Integer expressions: `O_RDWR|O_CREAT`, `0644`, `1<<CAP_KILL`, `8192*1024`, `makedev(1, 3)`. */
import { constantNames, constantValue } from '../../abi/constant-value.js';
import { signalNumber } from '../../abi/signals.js';
import { unknownWord } from '../../input/suggest.js';
import { MAX_NESTING } from '../limits.js';
import type { Cursor } from './cursor.js';
import { evaluateMacro, MACRO_NAMES } from './macros.js';

type Operator = readonly [token: string, apply: (a: bigint, b: bigint) => bigint];

const TOO_WIDE = 1n << 64n;
const NUMBER = /(?:0[xX][\da-fA-F]+|\d+)(?!\w)/y;
const WORD = /[A-Za-z_]\w*/y;

/** From the loosest binding to the tightest, as in C. */
const OPERATORS: readonly Operator[] = [
  ['|', (a, b) => a | b],
  ['<<', (a, b) => (b < 0n || b > 64n ? TOO_WIDE : a << b)],
  ['+', (a, b) => a + b],
  ['*', (a, b) => a * b],
];

/** Undefined when some part has no known value; the cursor is then past what could be read. */
export function parseExpression(cursor: Cursor, level = 0): bigint | undefined {
  const operator = OPERATORS[level];
  if (!operator) return within64Bits(cursor, parseOperand(cursor));
  let left = parseExpression(cursor, level + 1);
  // Looking for an operator skips blanks, which tell a `-y` target from a `-T` duration.
  let end = cursor.at;
  while (cursor.eat(operator[0])) {
    const right = parseExpression(cursor, level + 1);
    left = left === undefined || right === undefined ? undefined : operator[1](left, right);
    left = within64Bits(cursor, left);
    end = cursor.at;
  }
  cursor.at = end;
  return left;
}

function parseOperand(cursor: Cursor): bigint | undefined {
  const digits = cursor.match(NUMBER)?.[0];
  if (digits !== undefined) return parseNumber(cursor, digits);
  const word = cursor.match(WORD)?.[0];
  if (word !== undefined && cursor.text[cursor.at] !== '(') return parseConstant(cursor, word);
  if (cursor.depth >= MAX_NESTING) {
    cursor.reject(() => `nested more than ${MAX_NESTING} levels deep`);
    return undefined;
  }
  cursor.depth++;
  const value = word === undefined ? parsePrefixed(cursor) : parseMacro(cursor, word);
  cursor.depth--;
  return value;
}

function parsePrefixed(cursor: Cursor): bigint | undefined {
  const prefix = cursor.match(/[-~(]/y)?.[0];
  if (prefix === undefined) {
    cursor.expected('a value');
    return undefined;
  }
  const value = prefix === '(' ? parseExpression(cursor) : parseOperand(cursor);
  if (prefix === '(') return closeParenthesis(cursor) ? value : undefined;
  if (value === undefined) return undefined;
  return prefix === '-' ? -value : ~value;
}

function parseMacro(cursor: Cursor, name: string): bigint | undefined {
  if (!MACRO_NAMES.includes(name)) cursor.reject(() => unknownWord('macro', name, MACRO_NAMES));
  const args: (bigint | undefined)[] = [];
  cursor.eat('(');
  do {
    cursor.countValue();
    args.push(parseExpression(cursor));
  } while (cursor.eat(','));
  if (!closeParenthesis(cursor) || !args.every((arg) => arg !== undefined)) return undefined;
  return evaluateMacro(name, args);
}

function closeParenthesis(cursor: Cursor): boolean {
  if (cursor.eat(')')) return true;
  cursor.expected('")"');
  return false;
}

function parseNumber(cursor: Cursor, digits: string): bigint | undefined {
  if (digits.length > 32) return TOO_WIDE;
  if (!/^0\d/.test(digits)) return BigInt(digits);
  if (!/[89]/.test(digits)) return BigInt(`0o${digits}`);
  cursor.reject(() => `${digits} starts with 0 and so is octal, which has no digit 8 or 9`);
  return undefined;
}

function parseConstant(cursor: Cursor, word: string): bigint | undefined {
  if (word === 'NULL') return 0n;
  const value = constantValue(word);
  // An ioctl number with several names is printed as `SNDCTL_TMR_START or TCSETS`.
  if (cursor.text.startsWith(' or ', cursor.at)) {
    let known = value;
    for (let other; (other = cursor.match(/or (\w+)/y)?.[1]);) known ??= constantValue(other);
    if (known !== undefined) return known;
  }
  if (value !== undefined) return value;
  // Inside a signal set, strace drops the `SIG`.
  const signal = cursor.depth > 0 && /^[A-Z]/.test(word) ? signalNumber(word) : undefined;
  if (signal !== undefined) return BigInt(signal);
  const hint = /^(buf|buffer|statbuf|st)$/.test(word)
    ? '; write "" for what the call fills in'
    : '';
  cursor.reject(
    () => unknownWord('constant', word, hint ? [] : ['NULL', ...constantNames()]) + hint,
  );
  return undefined;
}

function within64Bits(cursor: Cursor, value: bigint | undefined): bigint | undefined {
  if (value === undefined || (value < TOO_WIDE && value > -TOO_WIDE)) return value;
  cursor.reject(() => 'a number does not fit in 64 bits');
  return undefined;
}
