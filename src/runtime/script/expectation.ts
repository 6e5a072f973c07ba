import { isErrno } from '../../abi/errno.js';
import type { Returned } from '../../hostkernel/syscalls/call.js';
import type { Result } from '../../trace/record.js';

/** What a script's `= RESULT` asked for, if the call gave something else. */
export function unmetExpectation(
  expected: Result | undefined,
  returned: Returned | undefined,
): string | undefined {
  if (!expected || expected.kind === 'unknown') return undefined;
  if (expected.kind === 'error') {
    return returned === expected.errno ? undefined : `-1 ${expected.errno}`;
  }
  // A bare -1 stands for any error.
  if (expected.value === -1n && isErrno(returned)) return undefined;
  const isNumber = typeof returned === 'number' || typeof returned === 'bigint';
  const met = isNumber && BigInt.asIntN(64, BigInt(returned)) === BigInt.asIntN(64, expected.value);
  return met ? undefined : String(expected.value);
}
