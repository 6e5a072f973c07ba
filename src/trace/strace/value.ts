/** One argument in strace's syntax: a number, string, array, structure, macro or variable. */
import { MAX_NESTING } from '../limits.js';
import { intValue, type Value } from '../record.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { MACRO_NAMES, WAIT_STATUS, waitStatus } from './macros.js';
import { closingQuote, parseTarget, unescapeBytes } from './quoting.js';

/** A member of a list: `flags=0`, or a bare value. */
export interface Member {
  readonly name?: string;
  readonly value: Value;
}

const MEMBER_NAME = /([A-Za-z_][\w.]*)\s*=(?![=>])/y;
const MACRO_CALL = /([A-Za-z_]\w*)\(/y;
const VARIABLE = /\$([A-Za-z_]\w*)/y;

/**
 * Fields that decide what a call does, and so must make sense in a script. Others may hold any
 * of the thousands of names that strace knows (termios, netlink), so that pasted lines run.
 */
const DECISIVE_FIELD =
  /^(sa_(family|flags|handler|mask)|sin6?_port|s(un|in)_(path|addr)|flags|mode|resolve|exit_signal|version|effective|permitted|inheritable|rlim_(cur|max)|sched_\w+|l_(type|whence)|attr_(set|clr)|iov_(base|len)|tv_\w+)$/;

/** Reads members up to and including `closer`. A lenient list may also end with the text. */
export function parseMembers(cursor: Cursor, closer: ')' | ']' | '}'): Member[] {
  const members: Member[] = [];
  const { strict } = cursor;
  while (!cursor.eat(closer)) {
    if (isCloser(cursor.peek())) {
      cursor.expected(`"${closer}"`);
      break;
    }
    cursor.countValue();
    if (!cursor.eat('...')) {
      const name = cursor.match(MEMBER_NAME)?.[1];
      if (closer === '}') cursor.strict = strict && DECISIVE_FIELD.test(name ?? '');
      members.push({ name, value: parseMember(cursor, closer) });
      cursor.strict = strict;
    }
    cursor.eat(',');
  }
  return members;
}

function parseMember(cursor: Cursor, closer: string): Value {
  // Some versions print only a comment for a buffer: `getdents(3, /* 26 entries */, 32768)`.
  if (cursor.peek() === ',' && cursor.text.endsWith('*/', cursor.at)) {
    return { kind: 'unknown', text: '...' };
  }
  const start = cursor.at;
  const value = parseValue(cursor);
  // `in => out`: the argument is what went in.
  if (cursor.eat('=>')) parseValue(cursor);
  const next = cursor.peek();
  const inSet = closer === ']' && cursor.text[cursor.at - 1] === ' ' && /\w/.test(next);
  if (next === ',' || isCloser(next) || (inSet && cursor.at > start)) {
    if (value) return value;
  } else {
    cursor.expected(`"," or "${closer}"`);
    skipMember(cursor);
  }
  return { kind: 'unknown', text: cursor.text.slice(start, cursor.at).trim() };
}

function parseValue(cursor: Cursor): Value | undefined {
  const char = cursor.peek();
  if (char === '"' || char === '@') return parseString(cursor);
  if (char === '$') return parseVariable(cursor);
  const reference = char === '&' ? cursor.match(/&\w+/y) : undefined;
  if (reference) return { kind: 'unknown', text: reference[0] };
  if (cursor.depth >= MAX_NESTING) {
    cursor.reject(() => `nested more than ${MAX_NESTING} levels deep`);
    return undefined;
  }
  cursor.depth++;
  const compound = parseCompound(cursor);
  cursor.depth--;
  if (compound) return compound;
  const value = parseExpression(cursor);
  if (value === undefined) return undefined;
  const target = parseTarget(cursor);
  return target === undefined ? { kind: 'int', value } : { kind: 'int', value, target };
}

function parseCompound(cursor: Cursor): Value | undefined {
  const status = cursor.match(WAIT_STATUS);
  if (status) return intValue(waitStatus(status));
  if (cursor.eat('{')) return { kind: 'struct', fields: fieldsOf(parseMembers(cursor, '}')) };
  if (cursor.eat('[')) return { kind: 'array', items: parseItems(cursor, ']') };
  if (cursor.eat('~[')) return { kind: 'array', items: parseItems(cursor, ']'), inverted: true };
  const start = cursor.at;
  const name = cursor.match(MACRO_CALL)?.[1];
  const isOpaque = name !== undefined && !MACRO_NAMES.includes(name);
  if (isOpaque && (!cursor.strict || /^(inet_\w+|if_nametoindex|BPF_\w+|FUTEX_OP)$/.test(name))) {
    return { kind: 'macro', name, args: parseItems(cursor, ')') };
  }
  cursor.at = start;
  return undefined;
}

function parseItems(cursor: Cursor, closer: ')' | ']'): Value[] {
  return parseMembers(cursor, closer).map((member) => member.value);
}

/** Members with no name, as old versions print them, are keyed by position: "0", "1". */
function fieldsOf(members: readonly Member[]): Map<string, Value> {
  return new Map(
    members.map(({ name, value }, index) => {
      const isAddress = value.kind === 'macro' && value.name === 'inet_pton';
      const key = name ?? (isAddress ? 'sin6_addr' : String(index));
      return [key, value.kind === 'string' ? (rawAddressField(key, value.bytes) ?? value) : value];
    }),
  );
}

/** `-X raw` and `-X verbose` print a port and an IPv4 address as their bytes. */
function rawAddressField(key: string, bytes: Uint8Array): Value | undefined {
  if ((key === 'sin_port' || key === 'sin6_port') && bytes.length === 2) {
    return intValue(Buffer.from(bytes).readUInt16BE());
  }
  if (key !== 'sin_addr' || bytes.length !== 4) return undefined;
  const address: Value = { kind: 'string', bytes: Buffer.from(bytes.join('.')), truncated: false };
  return { kind: 'macro', name: 'inet_addr', args: [address] };
}

function parseString(cursor: Cursor): Value | undefined {
  const { text } = cursor;
  const isAbstract = cursor.eat('@');
  if (text[cursor.at] !== '"') {
    cursor.expected('a quoted name after "@"');
    return undefined;
  }
  const end = closingQuote(text, cursor.at);
  if (end === text.length) cursor.reject(() => 'a string has no closing quote');
  const bytes = unescapeBytes((isAbstract ? '\0' : '') + text.slice(cursor.at + 1, end));
  cursor.at = Math.min(end + 1, text.length);
  return { kind: 'string', bytes, truncated: end === text.length || cursor.eat('...') };
}

function parseVariable(cursor: Cursor): Value | undefined {
  const name = cursor.match(VARIABLE)?.[1];
  if (name === undefined) {
    cursor.expected('a name after "$"');
    return undefined;
  }
  const offset = cursor.eat('+') || cursor.peek() === '-' ? parseExpression(cursor) : 0n;
  return offset === undefined ? undefined : { kind: 'variable', name, offset };
}

/** Moves to the comma or bracket that ends this member. */
function skipMember(cursor: Cursor): void {
  const { text } = cursor;
  let depth = 0;
  for (let char; (char = cursor.peek()) !== '';) {
    if (depth === 0 && (char === ',' || isCloser(char))) return;
    if (char === '"') cursor.at = closingQuote(text, cursor.at);
    else if (isCloser(char)) depth--;
    else if ('([{'.includes(char)) depth++;
    cursor.at = Math.min(cursor.at + 1, text.length);
  }
}

function isCloser(char: string): boolean {
  return char === '' || char === ')' || char === ']' || char === '}';
}
