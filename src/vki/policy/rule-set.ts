/** The rule by which network and mount rules combine. */
import type { Origin } from '../../input/errors.js';
import type { RuleSet } from './policy.js';

/** Where a request is refused, or undefined if it is allowed. A denial wins over a permission. */
export function refusal<Rule extends { effect: 'allow' | 'deny'; origin: Origin }>(
  ruleSet: RuleSet<Rule>,
  matches: (rule: Rule) => boolean,
): Origin | undefined {
  let allowed = ruleSet.default === 'allow';
  for (const rule of ruleSet.rules) {
    if (!matches(rule)) continue;
    if (rule.effect === 'deny') return rule.origin;
    allowed = true;
  }
  return allowed ? undefined : ruleSet.defaultOrigin;
}
