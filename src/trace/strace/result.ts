/** What follows a call's `=`: a number, an error or `?`, with strace's remarks on it. */
import { ERRNO_NAMES, errnoOf, MAX_ERRNO, parseErrno } from '../../abi/errno.js';
import { unknownWord } from '../../input/suggest.js';
import { UNKNOWN_RESULT, type Result } from '../record.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTarget } from './quoting.js';

const FAILURE = /-1\s+(?:\(errno (\d{1,4})\)|ERRNO_(\d{1,4})|([A-Za-z]\w*))/y;
const REMARKS = /\(.*\)|<[^>]*>/y;

/** Errors that are meant for the kernel's own use and that some drivers leak all the same. */
const INTERNAL_ERRNOS: ReadonlyMap<string, number> = new Map([
  ['ENOIOCTLCMD', 515],
  ['ENOTSUPP', 524],
]);

export function parseResult(cursor: Cursor): Result {
  const result = parseOutcome(cursor);
  cursor.match(REMARKS);
  cursor.match(REMARKS);
  return result;
}

function parseOutcome(cursor: Cursor): Result {
  if (cursor.match(/\?(\s+E\w+)?/y)) return UNKNOWN_RESULT;
  const failure = cursor.match(FAILURE);
  if (failure) return parseFailure(cursor, failure);
  const bareErrno = parseErrno(/^E\w+/.exec(cursor.text.slice(cursor.at))?.[0] ?? '');
  if (bareErrno) cursor.reject(() => `write a failure as strace does: "= -1 ${bareErrno}"`);
  const value = parseExpression(cursor);
  if (value === undefined) return UNKNOWN_RESULT;
  const target = parseTarget(cursor);
  return target === undefined ? { kind: 'value', value } : { kind: 'value', value, target };
}

function parseFailure(cursor: Cursor, [, bare, prefixed, word = '']: RegExpExecArray): Result {
  const number = Number(bare ?? prefixed ?? INTERNAL_ERRNOS.get(word));
  const errno = number <= MAX_ERRNO ? errnoOf(number) : parseErrno(word);
  if (errno) return { kind: 'error', errno };
  if (!word.startsWith('ERESTART')) cursor.reject(() => unknownWord('errno', word, ERRNO_NAMES));
  return UNKNOWN_RESULT;
}
