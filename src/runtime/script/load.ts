/** Reads a script and checks all that can be known before it runs. */
import { syscallRow } from '../../hostkernel/syscalls/table.js';
import type { ArgKind } from '../../hostkernel/syscalls/row.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import {
  parseScript,
  type CallLine,
  type ScriptLine,
  type ScriptStart,
} from '../../trace/script.js';
import { formatValue } from '../../trace/strace/format.js';
import { DIRECTIVES } from './directives.js';

export function loadScript(text: string, origin: ScriptStart): ScriptLine[] {
  const lines = parseScript(text, origin);
  for (const line of lines) {
    if (line.kind === 'call') checkArguments(line);
    else if (!Object.hasOwn(DIRECTIVES, line.name)) {
      throw new InputError(
        unknownWord('directive', line.name, Object.keys(DIRECTIVES)),
        line.origin,
      );
    }
  }
  return lines;
}

const NUMBERS: readonly ArgKind[] = ['fd', 'dirfd', 'mode', 'size', 'uid', 'gid', 'pid'];

/** Trailing arguments may be left out, as strace leaves out those that the call ignores. */
function checkArguments({ call: { name, args }, origin }: CallLine): void {
  if (args.length > 6) {
    throw new InputError(
      `${name} has ${args.length} arguments, and a syscall takes at most 6`,
      origin,
    );
  }
  for (const [index, kind] of syscallRow(name).args.entries()) {
    const value = args[index];
    if (!value && kind === 'path') {
      throw new InputError(`${name} needs a path as argument ${index + 1}`, origin);
    }
    if (value?.kind === 'string' && NUMBERS.includes(kind)) {
      const reason = `argument ${index + 1} of ${name} is a number (${kind}), not ${formatValue(value)}`;
      throw new InputError(reason, origin);
    }
  }
}
