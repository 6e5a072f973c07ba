/** Argument conditions in words, for diffs and explanations. */
import type { ArgCondition } from './policy.js';

const OPERATORS = { eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=', maskedEq: '==' };

/** As in `arg0 == 2 and arg1 & 0xf == 1`. */
export function describeConditions(conditions: readonly ArgCondition[]): string {
  const spell = (number: bigint, hex: boolean): string =>
    hex && number > 9n ? `0x${number.toString(16)}` : String(number);
  const parts = conditions.map(({ index, op, mask, value }) => {
    const masked = mask === undefined ? '' : ` & ${spell(mask, true)}`;
    return `arg${index}${masked} ${OPERATORS[op]} ${spell(value, masked !== '' || value >= 4096n)}`;
  });
  return parts.join(' and ');
}
