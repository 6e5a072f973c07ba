/** Puts beside each item of a minimized vKI the reason why it is there. */
import { parseCapability } from '../../../abi/capabilities.js';
import type { DocumentPath } from '../../../input/document.js';
import type { Origin } from '../../../input/errors.js';
import type { VkiConfig } from '../../../vki/config/config.js';
import type { Policy } from '../../../vki/policy/policy.js';
import { rulesByName } from '../../../vki/policy/syscalls.js';
import type { Ceiling } from './capability-rules.js';

/** The origin of what stands at a path of `config`, which was written from `policy`. */
export function originsOf(
  policy: Policy,
  config: VkiConfig,
  ceiling: Ceiling,
): (path: DocumentPath) => Origin | undefined {
  const byName = rulesByName(policy.syscalls.rules);
  const outright = (name = ''): Origin | undefined =>
    byName.get(name)?.find((rule) => rule.args.length === 0)?.origin;
  const pending = new Map([...byName].map(([name, rules]) => [name, rules.values()]));
  const ruleOrigins = (config.syscalls?.rules ?? []).map(({ names: [name = ''], args }) =>
    args ? pending.get(name)?.next().value?.origin : outright(name),
  );
  return ([section, key, index]) => {
    if (section === 'capabilities') {
      const name = parseCapability(config.capabilities?.[Number(key)] ?? '');
      return name && ceiling.origins.get(name);
    }
    if (section === 'files' || section === 'network' || section === 'mounts') {
      return key === 'default'
        ? policy[section].defaultOrigin
        : policy[section].rules[Number(index)]?.origin;
    }
    if (section !== 'syscalls') return undefined;
    if (key === 'default') return policy.syscalls.defaultOrigin;
    if (key === 'allow') return outright(config.syscalls?.allow?.[Number(index)]);
    return key === 'rules' ? ruleOrigins[Number(index)] : undefined;
  };
}
