/** Puts arguments in x86-64's register order, where strace names, merges or omits registers. */
import {
  FUTEX_CMD_MASK,
  FUTEX_LOCK_PI,
  FUTEX_LOCK_PI2,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE_BITSET,
} from '../../abi/constants/futex.js';
import { unknownWord } from '../../input/suggest.js';
import { intValue, type Value } from '../record.js';
import type { Cursor } from './cursor.js';
import type { Member } from './value.js';

const ZERO = intValue(0);

const CLONE_REGISTERS: ReadonlyMap<string, number> = new Map([
  ['flags', 0],
  ['child_stack', 1],
  ['parent_tid', 2],
  ['parent_tidptr', 2],
  ['child_tidptr', 3],
  ['tls', 4],
]);

/** For each futex command: how many arguments strace prints, and where the others belong. */
const FUTEX_GAPS: ReadonlyMap<number, readonly [printed: number, at: number, omitted: number]> =
  new Map([
    [FUTEX_LOCK_PI, [3, 2, 1]],
    [FUTEX_LOCK_PI2, [3, 2, 1]],
    [FUTEX_WAIT_BITSET, [5, 4, 1]],
    [FUTEX_WAKE_BITSET, [4, 3, 2]],
  ]);

export function inRegisterOrder(name: string, members: readonly Member[], cursor: Cursor): Value[] {
  if (name === 'clone' && members[0]?.name !== undefined) return cloneRegisters(members, cursor);
  const args = members.map((member) => member.value);
  // The offset takes two registers, of which a 64-bit kernel reads the first.
  if ((name === 'preadv2' || name === 'pwritev2') && args.length === 5) args.splice(4, 0, ZERO);
  const operation = args[1];
  if ((name === 'futex' || name === 'futex_time64') && operation?.kind === 'int') {
    const [printed, at = 0, omitted = 0] =
      FUTEX_GAPS.get(Number(operation.value) & FUTEX_CMD_MASK) ?? [];
    if (args.length === printed) args.splice(at, 0, ...Array<Value>(omitted).fill(ZERO));
  }
  return args;
}

function cloneRegisters(members: readonly Member[], cursor: Cursor): Value[] {
  const args = Array<Value>(5).fill(ZERO);
  for (const { name = '', value } of members) {
    const register = CLONE_REGISTERS.get(name);
    if (register !== undefined) args[register] = value;
    else cursor.reject(() => unknownWord('argument of clone', name, [...CLONE_REGISTERS.keys()]));
  }
  return args;
}
