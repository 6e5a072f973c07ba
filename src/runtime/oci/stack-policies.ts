/** A vKI on top of a bundle's own seccomp profile and capabilities. Neither can loosen the other. */
import { DOCKER_DEFAULT_CAPABILITIES } from '../../abi/capabilities.js';
import { syscallNumber } from '../../abi/syscalls.js';
import { strictness } from '../../vki/policy/action.js';
import type { Policy, SyscallPolicy, SyscallRule } from '../../vki/policy/policy.js';

/** The process keeps the bundle's capability sets, under the vKI's ceiling. */
export function stackPolicies(base: Policy, vki: Policy): Policy {
  const { granted } = base.capabilities;
  // A vKI that lists no capabilities has Docker's, which is not a wish for more than the bundle's.
  const listed = vki.capabilities.granted !== DOCKER_DEFAULT_CAPABILITIES;
  const ceiling = listed ? vki.capabilities.ceiling : vki.capabilities.ceiling & granted;
  const { origin } = listed || ceiling !== granted ? vki.capabilities : base.capabilities;
  return {
    ...vki,
    syscalls: stackSyscalls(base, vki),
    capabilities: { ...vki.capabilities, granted, ceiling, origin },
  };
}

/** As with two seccomp filters, each call gets the stricter verdict; between equals, the vKI's. */
function stackSyscalls(base: Policy, vki: Policy): SyscallPolicy {
  const names = new Set([...vki.syscalls.rules, ...base.syscalls.rules].map(({ name }) => name));
  // In this order, the first pair that matches is the pair of each policy's first match.
  const rules = [...names].flatMap((name) =>
    decisions(vki, name).flatMap((own) =>
      decisions(base, name).map((other) => ({
        ...(strictness(other.action) > strictness(own.action) ? other : own),
        args: [...own.args, ...other.args],
      })),
    ),
  );
  const baseLeads = strictness(base.syscalls.default) > strictness(vki.syscalls.default);
  return { ...(baseLeads ? base : vki).syscalls, rules };
}

/** A policy's rules for one call, up to the first that always applies, or else its default. */
function decisions({ syscalls, arch }: Policy, name: string): SyscallRule[] {
  const { enosysAfter: stub, default: action, defaultOrigin: origin } = syscalls;
  const stubbed = stub && (syscallNumber(name, arch) ?? 0) > (syscallNumber(stub.name, arch) ?? 0);
  const last: SyscallRule = stubbed
    ? { name, args: [], action: { kind: 'errno', errno: 'ENOSYS' }, origin: stub.origin }
    : { name, args: [], action, origin };
  const rules = [...syscalls.rules.filter((rule) => rule.name === name), last];
  return rules.slice(0, rules.findIndex(({ args }) => args.length === 0) + 1);
}
