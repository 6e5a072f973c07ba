/** The rule by which network and mount rules combine. */
import type { Origin } from '../../input/errors.js';
import type { RuleSet } from './policy.js';

/**
 * Where a request is refused, or undefined if it is allowed. A denial wins over a permission.
 * The rules that allow it are added to `exercised`.
 */
export function refusal<Rule extends { effect: 'allow' | 'deny'; origin: Origin }>(
  ruleSet: RuleSet<Rule>,
  matches: (rule: Rule) => boolean,
  exercised?: Set<Origin>,
): Origin | undefined {
  const matching = ruleSet.rules.filter(matches);
  const denial = matching.find(({ effect }) => effect === 'deny');
  if (denial) return denial.origin;
  for (const { origin } of matching) exercised?.add(origin);
  return matching.length > 0 || ruleSet.default === 'allow' ? undefined : ruleSet.defaultOrigin;
}

/** Whether it refuses anything. */
export function denies(ruleSet: RuleSet<{ effect: 'allow' | 'deny' }>): boolean {
  return ruleSet.default === 'deny' || ruleSet.rules.some(({ effect }) => effect === 'deny');
}
