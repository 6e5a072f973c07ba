/** Names the parts of a policy that an export format cannot express. */
import { capNames, DOCKER_DEFAULT_CAPABILITIES } from '../../abi/capabilities.js';
import type { Warning } from '../../input/errors.js';
import { permits } from '../policy/action.js';
import type { Policy } from '../policy/policy.js';
import type { ExportFormat } from './export.js';

export function leftOut(policy: Policy, format: ExportFormat): Warning[] {
  return [
    ...(format === 'apparmor' ? syscallRules(policy) : appArmorRules(policy, format)),
    ...capabilityFlags(policy, format),
    ...virtualKernelSettings(policy),
  ];
}

function syscallRules({ syscalls }: Policy): Warning[] {
  const denial = syscalls.rules.find(({ action }) => !permits(action));
  if (permits(syscalls.default) && !denial) return [];
  const message = 'AppArmor cannot filter syscalls; export those rules with --format seccomp';
  return [{ message, origin: permits(syscalls.default) ? denial?.origin : syscalls.defaultOrigin }];
}

function appArmorRules({ files, network, mounts }: Policy, format: ExportFormat): Warning[] {
  return Object.entries({ file: files, network, mount: mounts }).flatMap(([kind, ruleSet]) => {
    const denial = ruleSet.rules.find(({ effect }) => effect === 'deny');
    const origin = ruleSet.default === 'deny' ? ruleSet.defaultOrigin : denial?.origin;
    const message = `the ${format} format cannot hold ${kind} rules; export them with --format apparmor`;
    return origin ? [{ message, origin }] : [];
  });
}

/** Neither profile grants a capability, and only AppArmor can take one away. */
function capabilityFlags(
  { capabilities: { ceiling, origin } }: Policy,
  format: ExportFormat,
): Warning[] {
  const unsaid =
    format === 'seccomp'
      ? ceiling !== DOCKER_DEFAULT_CAPABILITIES
      : format === 'apparmor' && (ceiling & ~DOCKER_DEFAULT_CAPABILITIES) !== 0n;
  if (!unsaid) return [];
  const flags = capNames(ceiling).map((name) => ` --cap-add ${name.slice('CAP_'.length)}`);
  const message = `the ${format} format cannot set capabilities; run the container with --cap-drop ALL${flags.join('')}`;
  return [{ message, origin }];
}

export function virtualKernelSettings({ scheduler, memory, isolate, origin }: Policy): Warning[] {
  return Object.entries({ scheduler, memory, isolate: isolate[0] })
    .filter(([, value]) => value)
    .map(([key]) => ({ message: `"${key}" needs a virtual kernel, so it is left out`, origin }));
}
