/** The C macros that strace prints in place of a number. */
import { signalNumber } from '../../abi/signals.js';

type Macro = (...args: bigint[]) => bigint;

const same: Macro = (value = 0n) => value;

const MACROS = new Map<string, Macro>([
  ['htons', same],
  ['htonl', same],
  [
    'makedev',
    (major = 0n, minor = 0n) =>
      ((major & ~0xfffn) << 32n) |
      ((major & 0xfffn) << 8n) |
      ((minor & ~0xffn) << 12n) |
      (minor & 0xffn),
  ],
  [
    '_IOC',
    (direction = 0n, type = 0n, nr = 0n, size = 0n) =>
      (direction << 30n) | (size << 16n) | (type << 8n) | nr,
  ],
  ['QCMD', (command = 0n, type = 0n) => (command << 8n) | (type & 0xffn)],
  ['IOPRIO_PRIO_VALUE', (kind = 0n, level = 0n) => (kind << 13n) | level],
  ['KERNEL_VERSION', (a = 0n, b = 0n, c = 0n) => (a << 16n) + (b << 8n) + c],
]);

/** `{WIFEXITED(s) && WEXITSTATUS(s) == 1}` and its kin. */
export const WAIT_STATUS =
  /\{WIF(EXITED|SIGNALED|STOPPED|CONTINUED)\(s\)(?: && W[A-Z]+\(s\) == (\w{1,16})(?: \/\* \w+ \*\/)?)?( && WCOREDUMP\(s\))?\}/y;

export const MACRO_NAMES: readonly string[] = [...MACROS.keys()];

export function evaluateMacro(name: string, args: readonly bigint[]): bigint | undefined {
  return MACROS.get(name)?.(...args.slice(0, 4));
}

/** The number that wait(2) stored, from a match of WAIT_STATUS. */
export function waitStatus([, state, word = '', dumped]: RegExpExecArray): number {
  const code = signalNumber(word) ?? (parseInt(word) || 0);
  if (state === 'EXITED') return code << 8;
  if (state === 'SIGNALED') return code | (dumped ? 0x80 : 0);
  return state === 'STOPPED' ? (code << 8) | 0x7f : 0xffff;
}
