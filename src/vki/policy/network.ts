/** Decides which sockets may be made, as AppArmor's `network` rules do. */
import { SOCK_TYPE_MASK } from '../../abi/constants/net.js';
import type { Origin } from '../../input/errors.js';
import type { NetworkRule, RuleSet } from './policy.js';
import { refusal } from './rule-set.js';

/** The rule that refuses the socket, if any. SOCK_CLOEXEC and SOCK_NONBLOCK are ignored. */
export function decideNetwork(
  ruleSet: RuleSet<NetworkRule>,
  family: number,
  type: number,
  exercised?: Set<Origin>,
): Origin | undefined {
  const bareType = type & SOCK_TYPE_MASK;
  return refusal(
    ruleSet,
    (rule) => (rule.family ?? family) === family && (rule.type ?? bareType) === bareType,
    exercised,
  );
}
