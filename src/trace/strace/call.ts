/** One call in strace's syntax, as traces, scripts and `vkimg explain` all spell it. */
import type { Arch } from '../../abi/arch.js';
import { nativeOpenFlags } from '../../abi/constant-value.js';
import { syscallNames } from '../../abi/syscalls.js';
import type { Origin } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { intValue, type Result, type Syscall, type Value } from '../record.js';
import { Cursor } from './cursor.js';
import { kernelName, NUMBERED_CALL } from './names.js';
import { inRegisterOrder } from './registers.js';
import { parseResult } from './result.js';
import { parseMembers } from './value.js';

export interface ParsedCall extends Syscall {
  /** The call as written, up to its closing parenthesis. */
  readonly text: string;
  /** What follows `=`. Absent for `= ?`, which expects nothing. */
  readonly expected?: Result;
  /** The `name` of `= $name`. */
  readonly bind?: string;
}

export interface ParseCallOptions {
  /** Never throw: what cannot be read becomes an `unknown` value. For traces. */
  readonly lenient?: boolean;
  /** Whose numbers `syscall_0x1b7` and raw open flags are. Named constants are x86-64's. */
  readonly arch?: Arch;
}

/** Reads `name(arguments)`, then an optional `= RESULT` or `= $name`, then an optional `# comment`. */
export function parseCall(
  text: string,
  origin: Origin,
  options: ParseCallOptions = {},
): ParsedCall {
  const { lenient = false, arch = 'x86_64' } = options;
  const cursor = new Cursor(text, origin, !lenient);
  const name = parseName(cursor, arch);
  if (!cursor.eat('(')) cursor.expected(`"(" after ${name}`);
  const args = inRegisterOrder(name, parseMembers(cursor, ')'), cursor);
  const call = { name, args, text: text.slice(0, cursor.at).trim() };
  if (arch === 'arm' || arch === 'aarch64') convertRawOpenFlags(call, arch);
  const outcome = cursor.eat('=') ? parseOutcome(cursor) : {};
  if (cursor.peek() !== '' && cursor.peek() !== '#') {
    cursor.expected('"= RESULT" or the end of the line');
  }
  return { ...call, ...outcome };
}

function parseName(cursor: Cursor, arch: Arch): string {
  const printed = cursor.match(/\w+/y)?.[0] ?? '';
  if (printed === '') cursor.expected('a call such as getpid()');
  const name = kernelName(printed, arch);
  if (name === undefined && !NUMBERED_CALL.test(printed)) {
    cursor.reject(() => unknownWord('syscall', printed, syscallNames(arch)));
  }
  return name ?? printed;
}

function parseOutcome(cursor: Cursor): Pick<ParsedCall, 'expected' | 'bind'> {
  const bind = cursor.match(/\$([A-Za-z_]\w*)/y)?.[1];
  if (bind !== undefined) return { bind };
  const expected = parseResult(cursor);
  return expected.kind === 'unknown' ? {} : { expected };
}

function convertRawOpenFlags(
  { name, args, text }: { name: string; args: Value[]; text: string },
  arch: Arch,
): void {
  const index = ['open', 'openat'].indexOf(name) + 1;
  const flags = args[index];
  if (index > 0 && flags?.kind === 'int' && /", \d/.test(text)) {
    args[index] = intValue(nativeOpenFlags(flags.value, arch));
  }
}
