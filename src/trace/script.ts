/** Scripts: calls in strace's syntax, one a line, with variables, comments and `!` directives. */
import { decodeBytes } from '../abi/bytes.js';
import { InputError, type Origin } from '../input/errors.js';
import { MAX_LINE_BYTES } from './limits.js';
import { makesTask } from './lineage.js';
import { parseCall, type ParsedCall } from './strace/call.js';
import { Leader } from './strace/leader.js';
import { findEcho, openParentheses } from './strace/line-shape.js';
import { findMessage } from './strace/messages.js';
import { closingQuote, unescapeBytes } from './strace/quoting.js';

/** The task of `[pid 7]`, or of `[pid $child]`. */
export type ScriptPid = number | { readonly variable: string };

interface Located {
  readonly pid?: ScriptPid;
  readonly origin: Origin;
}

export interface CallLine extends Located {
  readonly kind: 'call';
  readonly call: ParsedCall;
}

/** `!name words...`. A word in double quotes may hold blanks and strace's escapes. */
export interface DirectiveLine extends Located {
  readonly kind: 'directive';
  readonly name: string;
  readonly words: readonly string[];
}

export type ScriptLine = CallLine | DirectiveLine;

interface Statement extends Located {
  body: string;
}

/** Lines of a trace that are not calls: signals, exits, stack frames and strace's messages. */
const NOT_A_CALL = /^(#|\+\+\+ |--- |> |\| |\[ Process |Process \d+ |[\w./-]*strace: |$)/;
const ECHO_ENDING = /\) += \d+( <[\d.]+>)?$| <unfinished \.\.\.>$/;
const UNFINISHED = / ?<(unfinished|detached|pid changed to \d+) \.\.\.>$/;
const RESUMED = /^<\.\.\. (\w+) resumed>/;

/** The line of the user's file on which a script begins. */
export interface ScriptStart extends Origin {
  /** Its line breaks are not the file's, as in a quoted string, so every call cites that one line. */
  readonly folded?: boolean;
}

export function parseScript(text: string, origin: ScriptStart): ScriptLine[] {
  return joinHalves(statementsOf(text, origin)).map(({ body, ...located }) =>
    body.startsWith('!')
      ? { kind: 'directive', ...located, ...parseDirective(body, located.origin) }
      : { kind: 'call', ...located, call: parseCall(body, located.origin) },
  );
}

function statementsOf(
  text: string,
  { file, line: firstLine = 1, folded }: ScriptStart,
): Statement[] {
  const leader = new Leader();
  const statements: Statement[] = [];
  const lines = text.split(/\r\n?|\n/).entries();
  for (const [index, raw] of lines) {
    const origin = { file, line: folded ? firstLine : firstLine + index };
    if (raw.length > MAX_LINE_BYTES) {
      throw new InputError(`the line is longer than ${MAX_LINE_BYTES} bytes`, origin);
    }
    const line = raw.trim();
    const named = /^\[pid\s+\$([A-Za-z_]\w*)\s*\]/.exec(line);
    const body = line.slice(leader.read(line, named?.[0].length ?? 0));
    const pid = named?.[1] ? { variable: named[1] } : leader.pid;
    if (NOT_A_CALL.test(body)) continue;
    statements.push({ body: uninterrupted(body, lines), origin, ...(pid === 0 ? {} : { pid }) });
  }
  return statements;
}

/** A pasted call may be cut by a message of strace's, or by what it wrote. Takes the lines that end it. */
function uninterrupted(body: string, lines: Iterator<[number, string], undefined>): string {
  const message = findMessage(body);
  if (message && openParentheses(message.before) > 0) {
    return message.before + (lines.next().value?.[1] ?? '');
  }
  const echo = findEcho(body);
  if (!echo || body[echo.at] === ')') return body;
  let left = echo.bytes;
  for (
    let line: string | undefined = body.slice(echo.at);
    line !== undefined;
    line = lines.next().value?.[1]
  ) {
    left -= Buffer.byteLength(line) + 1;
    const ending = ECHO_ENDING.exec(line.trimEnd().slice(-120))?.[0];
    if (ending && (left < 0 || ending === line)) return body.slice(0, echo.at) + ending;
  }
  return body;
}

/**
 * Makes one call of `<unfinished ...>` and `<... resumed>`. It runs where it ended, since that is
 * when what it waited for had happened; a call that makes a task runs where it began.
 */
function joinHalves(statements: readonly Statement[]): Statement[] {
  const joined = new Set<Statement>();
  const waiting = new Map<string, Map<string, Statement>>();
  for (const statement of statements) {
    const [marker, resumedName] = RESUMED.exec(statement.body) ?? [];
    const name = resumedName ?? /^\w*/.exec(statement.body)?.[0] ?? '';
    const halves = waiting.get(name) ?? new Map<string, Statement>();
    waiting.set(name, halves);
    const own = JSON.stringify(statement.pid ?? 0);
    if (marker === undefined) {
      joined.add(statement);
      if (UNFINISHED.test(statement.body)) halves.set(own, statement);
      continue;
    }
    // strace names no pid while it follows one process, so one half may lack it.
    const [key = own] = halves.has(own) ? [own] : statement.pid ? ['0'] : halves.keys();
    const first = halves.get(key);
    // Without its first half the call has no arguments: the excerpt began after it.
    if (!first) continue;
    halves.delete(key);
    first.body = first.body.replace(UNFINISHED, '') + statement.body.slice(marker.length);
    if (!makesTask(name) && joined.delete(first)) joined.add(first);
  }
  return [...joined].map((each) => ({ ...each, body: each.body.replace(UNFINISHED, ')') }));
}

function parseDirective(body: string, origin: Origin): Pick<DirectiveLine, 'name' | 'words'> {
  const words: string[] = [];
  const word = /\s*(\S+)/y;
  word.lastIndex = 1;
  for (let found; (found = word.exec(body)?.[1]) && !found.startsWith('#');) {
    if (!found.startsWith('"')) {
      words.push(found);
      continue;
    }
    const start = word.lastIndex - found.length;
    const end = closingQuote(body, start);
    if (end === body.length) throw new InputError('a string has no closing quote', origin);
    words.push(decodeBytes(unescapeBytes(body.slice(start + 1, end))));
    word.lastIndex = end + 1;
  }
  const name = words.shift();
  if (!name) throw new InputError('expected a name after "!", as in "!compute 5ms"', origin);
  return { name, words };
}
