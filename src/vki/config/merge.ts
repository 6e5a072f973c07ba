/** Folds an imported profile into a vKI's own rules. */
import { capNames, capSet } from '../../abi/capabilities.js';
import { formatOrigin, type Warning } from '../../input/errors.js';
import type { AppArmorPolicy } from '../apparmor/import.js';
import { permits, strictness } from '../policy/action.js';
import { overlap } from '../policy/arguments.js';
import type { CapabilityPolicy, Policy, RuleSet, SyscallPolicy } from '../policy/policy.js';
import { rulesByName } from '../policy/syscalls.js';

/**
 * The vKI's own rules decide first, then the profile's, then the stricter default. An own default
 * that was not written does not count, and between two errnos the vKI's wins.
 */
export function mergeSyscalls(
  own: SyscallPolicy,
  ownDefaultWritten: boolean,
  profile: SyscallPolicy,
  warnings: Warning[],
): SyscallPolicy {
  const denials = rulesByName(profile.rules.filter(({ action }) => !permits(action)));
  for (const rule of own.rules.filter(({ action }) => permits(action))) {
    const denial = denials.get(rule.name)?.find((other) => overlap(rule, other));
    if (!denial) continue;
    const message = `${rule.name} is allowed here, which overrides its denial at ${formatOrigin(denial.origin)}`;
    warnings.push({ message, origin: rule.origin });
  }
  const lead = ownDefaultWritten ? strictness(own.default) - strictness(profile.default) : -1;
  const { default: action, defaultOrigin } = lead >= 0 ? own : profile;
  const enosysAfter = own.enosysAfter ?? (lead > 0 ? undefined : profile.enosysAfter);
  const subArchitectures = own.subArchitectures ?? profile.subArchitectures;
  return {
    default: action,
    defaultOrigin,
    rules: [...own.rules, ...profile.rules],
    ...(enosysAfter && { enosysAfter }),
    ...(subArchitectures && { subArchitectures }),
    ...(profile.dormant && { dormant: profile.dormant }),
  };
}

/** Denials win, and the default is to deny if either's is. */
export function mergeAppArmor(policy: Policy, profile: AppArmorPolicy): Policy {
  return {
    ...policy,
    capabilities: withhold(policy.capabilities, profile.withheld),
    files: mergeRuleSets(policy.files, profile.files),
    hasAppArmor: true,
    network: mergeRuleSets(policy.network, profile.network),
    mounts: mergeRuleSets(policy.mounts, profile.mounts),
  };
}

/** Lowers the ceiling. What is granted stays, as it does under AppArmor. */
export function withhold(
  capabilities: CapabilityPolicy,
  withheld: CapabilityPolicy['withheldBy'],
): CapabilityPolicy {
  const lost = capNames(capabilities.ceiling).filter((name) => withheld[name]);
  return {
    ...capabilities,
    ceiling: capabilities.ceiling & ~capSet(lost),
    withheldBy: {
      ...capabilities.withheldBy,
      ...Object.fromEntries(lost.map((name) => [name, withheld[name]])),
    },
  };
}

function mergeRuleSets<Rule>(own: RuleSet<Rule>, profile: RuleSet<Rule>): RuleSet<Rule> {
  const stricter = own.default === 'deny' ? own : profile;
  return { ...stricter, rules: [...own.rules, ...profile.rules] };
}
