/**
 * Rewrites one call's ordered rules for libseccomp, which has no order: no two rules with different
 * actions may overlap, and a rule may test each argument only once.
 */
import { InputError } from '../../input/errors.js';
import { sameAction } from '../policy/action.js';
import {
  conditionsOf,
  maskedBlocks,
  MAX_U64,
  overlap,
  partition,
  type Region,
} from '../policy/arguments.js';
import type { Action, ArgCondition, SyscallRule } from '../policy/policy.js';

/** A filter holds 4,096 instructions, and a rule takes several. */
const MAX_RULES = 1000;

/** Rules that mean the same in any order. None has the action that unmatched calls get. */
export function flattenRules(rules: readonly SyscallRule[], unmatched: Action): SyscallRule[] {
  const cells = partition(rules);
  const [first] = cells;
  const uniform = first?.rule?.action ?? unmatched;
  if (cells.every(({ rule }) => sameAction(rule?.action ?? unmatched, uniform))) {
    return first?.rule && !sameAction(uniform, unmatched) ? [{ ...first.rule, args: [] }] : [];
  }
  let count = 0;
  return rules.flatMap((rule, index) => {
    const regions = cells.filter((cell) => cell.rule === rule).map(({ region }) => region);
    if (regions.length === 0 || sameAction(rule.action, unmatched)) return [];
    const contested = rules
      .slice(0, index)
      .some((other) => !sameAction(other.action, rule.action) && overlap(other, rule));
    const repeats = new Set(rule.args.map((arg) => arg.index)).size < rule.args.length;
    const alternatives =
      contested || repeats ? regions.map(choicesByArgument) : [rule.args.map((arg) => [arg])];
    return alternatives.flatMap((choices) => {
      count += choices.reduce((product, { length }) => product * length, 1);
      if (count > MAX_RULES) {
        const reason = `a seccomp profile would need more than the limit of ${MAX_RULES} rules for ${rule.name}`;
        throw new InputError(reason, rule.origin);
      }
      return combinations(choices).map((args) => ({ ...rule, args }));
    });
  });
}

/** For each constrained argument, single conditions of which any one may hold. */
function choicesByArgument(region: Region): ArgCondition[][] {
  const conditions = conditionsOf(region);
  return region.flatMap((set, index): ArgCondition[][] => {
    const own = conditions.filter((condition) => condition.index === index);
    if (own.length <= 1) return own.length === 0 ? [] : [own];
    return [
      maskedBlocks(set).map(({ mask, bits: value }) =>
        mask === MAX_U64 ? { index, op: 'eq', value } : { index, op: 'maskedEq', mask, value },
      ),
    ];
  });
}

function combinations(choices: readonly ArgCondition[][]): ArgCondition[][] {
  return choices.reduce<ArgCondition[][]>(
    (lists, options) => lists.flatMap((list) => options.map((option) => [...list, option])),
    [[]],
  );
}
