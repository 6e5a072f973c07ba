/** A rule's conditions in words, for diffs and explanations. */
import { formatOrigin } from '../../input/errors.js';
import type { ArgCondition, SyscallPolicy } from './policy.js';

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

/** What to add to the reason for a denial, as in `; default.json:600 allows it with CAP_BPF`. */
export function describeDormant({ dormant = [] }: SyscallPolicy, name: string): string {
  return dormant
    .filter((rule) => rule.name === name)
    .map(({ origin, awaits }) => `; ${formatOrigin(origin)} allows it with ${awaits.join(' and ')}`)
    .filter((text, index, all) => all.indexOf(text) === index)
    .join('');
}
