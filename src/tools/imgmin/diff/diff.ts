/** Compares two policies by what they allow, however each is written. */
import { CAPABILITIES, capRaised, type Capability } from '../../../abi/capabilities.js';
import type { Origin } from '../../../input/errors.js';
import { formatInline } from '../../../vki/config/yaml.js';
import type { Policy } from '../../../vki/policy/policy.js';
import { type PolicyChange, refusalChange } from './change.js';
import { diffFiles } from './files.js';
import { diffMounts } from './mounts.js';
import { diffNetwork } from './network.js';
import { diffSyscalls } from './syscalls.js';

export interface PolicyDiff {
  /** Whether the second policy allows anything that the first refuses. */
  readonly wider: boolean;
  readonly changes: readonly PolicyChange[];
}

export function diffPolicies(before: Policy, after: Policy): PolicyDiff {
  const changes = [
    ...diffSyscalls(before, after),
    ...CAPABILITIES.flatMap((name) =>
      refusalChange('capability', name, withheld(before, name), withheld(after, name)),
    ),
    ...diffFiles(before.files, after.files),
    ...diffNetwork(before.network, after.network),
    ...diffMounts(before.mounts, after.mounts),
    ...diffSettings(settingsOf(before), settingsOf(after)),
  ];
  return { wider: changes.some(({ direction }) => direction === 'wider'), changes };
}

function withheld({ capabilities }: Policy, name: Capability): Origin | undefined {
  if (capRaised(capabilities.ceiling, name)) return undefined;
  return capabilities.withheldBy[name] ?? capabilities.origin;
}

function diffSettings(before: Map<string, string>, after: Map<string, string>): PolicyChange[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((key) => before.get(key) !== after.get(key))
    .map((subject) => ({
      layer: 'setting',
      direction: 'changed',
      subject,
      before: { verdict: before.get(subject) ?? 'unset' },
      after: { verdict: after.get(subject) ?? 'unset' },
    }));
}

function settingsOf({ arch, syscalls, scheduler, memory, isolate }: Policy): Map<string, string> {
  const subArchitectures = syscalls.subArchitectures?.toSorted();
  const settings = {
    arch,
    syscalls: { subArchitectures },
    scheduler,
    memory,
    isolate: isolate.toSorted(),
  };
  return new Map(leaves(settings, ''));
}

/** `scheduler.policy` and its like, each with its value. */
function leaves(mapping: object, prefix: string): [string, string][] {
  return Object.entries(mapping).flatMap(([key, value]: [string, unknown]): [string, string][] => {
    if (value === undefined) return [];
    const isWordList = Array.isArray(value) && value.every((item) => typeof item === 'string');
    if (typeof value === 'object' && value && !isWordList) return leaves(value, `${prefix}${key}.`);
    return [[prefix + key, formatInline(value)]];
  });
}
