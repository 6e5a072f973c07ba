/** Writes a policy out as a self-contained vKI, with its imports folded in. */
import { accessLetters } from '../../abi/access.js';
import { capNames } from '../../abi/capabilities.js';
import { actionName } from '../policy/action.js';
import { ANY_OPTIONS, mountOptionNames } from '../policy/mount-options.js';
import type {
  ArgCondition,
  FileRule,
  MountRule,
  NetworkRule,
  Policy,
  RuleSet,
  SyscallPolicy,
  SyscallRule,
} from '../policy/policy.js';
import { familyName, socketTypeName } from '../policy/socket-names.js';
import { rulesByName } from '../policy/syscalls.js';
import type {
  ArgConditionConfig,
  FileRuleConfig,
  MountRuleConfig,
  NetworkRuleConfig,
  RuleSetConfig,
  SyscallsConfig,
  VkiConfig,
} from './config.js';

/** The result is plain JSON: a number beyond 2^53 is a hexadecimal string. */
export function policyToConfig(policy: Policy): VkiConfig {
  const { arch, syscalls, files, network, mounts, scheduler, memory, isolate } = policy;
  const { granted, ceiling } = policy.capabilities;
  return {
    version: 1,
    ...(arch !== 'x86_64' && { arch }),
    syscalls: syscallsConfig(syscalls),
    capabilities: capNames(granted),
    ...(granted !== ceiling && { deniedCapabilities: capNames(granted & ~ceiling) }),
    ...(saysAnything(files) && { files: ruleSetConfig(files, fileRuleConfig) }),
    ...(saysAnything(network) && { network: ruleSetConfig(network, networkRuleConfig) }),
    ...(saysAnything(mounts) && { mounts: ruleSetConfig(mounts, mountRuleConfig) }),
    ...(scheduler && { scheduler }),
    ...(memory && { memory }),
    ...(isolate.length > 0 && { isolate }),
  };
}

/** Whether a rule set differs from allowing everything without a word. */
function saysAnything(ruleSet: RuleSet<unknown>): boolean {
  return ruleSet.default === 'deny' || ruleSet.rules.length > 0;
}

function syscallsConfig(syscalls: SyscallPolicy): SyscallsConfig {
  const allow: string[] = [];
  const conditional: SyscallRule[] = [];
  const outright = new Map<string, string[]>();
  for (const [name, rules] of rulesByName(syscalls.rules)) {
    for (const rule of rules) {
      const action = actionName(rule.action);
      if (rule.args.length > 0) conditional.push(rule);
      else if (action === 'allow') allow.push(name);
      else outright.set(action, [...(outright.get(action) ?? []), name]);
      if (rule.args.length === 0) break;
    }
  }
  const rules = [
    ...conditional.map(({ name, action, args }) => ({
      names: [name],
      action: actionName(action),
      args: args.map(conditionConfig),
    })),
    ...[...outright].map(([action, names]) => ({ names, action })),
  ];
  const { enosysAfter, subArchitectures } = syscalls;
  return {
    default: actionName(syscalls.default),
    ...(enosysAfter && { enosysAfter: enosysAfter.name }),
    ...(subArchitectures && { subArchitectures }),
    ...(allow.length > 0 && { allow }),
    ...(rules.length > 0 && { rules }),
  };
}

function conditionConfig({ index, op, mask, value }: ArgCondition): ArgConditionConfig {
  const hex = (number: bigint): string => `0x${number.toString(16)}`;
  if (mask !== undefined) return { index, op, mask: hex(mask), value: value ? hex(value) : 0 };
  return { index, op, value: value < 2n ** 32n ? Number(value) : hex(value) };
}

function ruleSetConfig<Rule, Config>(
  ruleSet: RuleSet<Rule>,
  write: (rule: Rule) => Config,
): RuleSetConfig<Config> {
  return { default: ruleSet.default, rules: ruleSet.rules.map(write) };
}

function fileRuleConfig({ path, effect, access, owner }: FileRule): FileRuleConfig {
  return { path, [effect]: accessLetters(access), ...(owner && { owner }) };
}

function networkRuleConfig({ effect, family, type }: NetworkRule): NetworkRuleConfig {
  return {
    action: effect,
    ...(family !== undefined && { family: familyName(family) }),
    ...(type !== undefined && { type: socketTypeName(type) }),
  };
}

function mountRuleConfig({
  effect,
  operation,
  fstype,
  source,
  target,
  options,
}: MountRule): MountRuleConfig {
  const anyOther = options && (options.optional | options.required) === ANY_OPTIONS;
  return {
    action: effect,
    operation,
    ...(fstype && { fstype }),
    ...(source && { source }),
    ...(target && { target }),
    ...(options && { options: mountOptionNames(options.required) }),
    ...(options?.optional && { optional: anyOther ? ['any'] : mountOptionNames(options.optional) }),
  };
}
