/** Compares two sets of network rules over every family and type of socket. */
import { decideNetwork } from '../../../vki/policy/network.js';
import type { NetworkRule, RuleSet } from '../../../vki/policy/policy.js';
import { FAMILY_NAMES, SOCKET_TYPES } from '../../../vki/policy/socket-names.js';
import { type PolicyChange, refusalChange } from './change.js';

/** One change for a family whose types all change alike, and otherwise one for each type. */
export function diffNetwork(
  before: RuleSet<NetworkRule>,
  after: RuleSet<NetworkRule>,
): PolicyChange[] {
  return FAMILY_NAMES.flatMap((name, family) => {
    const changes = [...SOCKET_TYPES].flatMap(([kind, type]) =>
      refusalChange(
        'network',
        `${name}/${kind}`,
        decideNetwork(before, family, type),
        decideNetwork(after, family, type),
      ),
    );
    const [first] = changes;
    const alike = changes.filter(({ direction }) => direction === first?.direction);
    return first && alike.length === SOCKET_TYPES.size ? [{ ...first, subject: name }] : changes;
  });
}
