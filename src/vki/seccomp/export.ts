/** Writes a policy's syscall rules as the profile that Docker, Podman and runc take. */
import { errnoNumber } from '../../abi/errno.js';
import { syscallNames, syscallNumber } from '../../abi/syscalls.js';
import type { Warning } from '../../input/errors.js';
import { actionName, ENOSYS, sameAction } from '../policy/action.js';
import type { Action, ArgCondition, Policy, SyscallRule } from '../policy/policy.js';
import { fallback, rulesByName } from '../policy/syscalls.js';
import { flattenRules } from './flatten.js';
import { stubBoundary } from './import.js';
import {
  ARCH_NAMES,
  OPERATORS,
  type SeccompArg,
  type SeccompProfile,
  type SeccompRule,
} from './profile.js';

export function exportSeccomp(policy: Policy, warnings: Warning[]): SeccompProfile {
  const { syscalls, arch } = policy;
  const byName = rulesByName(syscalls.rules);
  const flatten = (name: string): SyscallRule[] => {
    const last = { name, args: [], ...fallback(policy, name) };
    return flattenRules([...(byName.get(name) ?? []), last], syscalls.default);
  };
  const ruled = [...byName.keys()].flatMap(flatten);

  // runc draws its own line for ENOSYS, above the last call named, wherever the policy drew one.
  const last = stubBoundary(
    syscalls.default,
    ruled.map(({ name }) => name),
    arch,
  );
  const boundary = last === undefined ? Infinity : (syscallNumber(last, arch) ?? Infinity);
  const isStubbed = (name: string): boolean => (syscallNumber(name, arch) ?? 0) > boundary;
  const unnamed = syscallNames(arch).filter((name) => !byName.has(name) && !isStubbed(name));
  const changed = syscallNames(arch).filter(
    (name) =>
      isStubbed(name) && (byName.has(name) || !sameAction(fallback(policy, name).action, ENOSYS)),
  );
  if (changed.length > 0) {
    const message = `runc answers ENOSYS, not ${actionName(syscalls.default)}, to calls numbered above ${last}, the last that the profile names (${changed.length} in all, from ${changed[0]})`;
    warnings.push({ message, origin: syscalls.defaultOrigin });
  }

  const { action: defaultAction, errnoRet } = seccompAction(syscalls.default);
  const { scmp, host } = ARCH_NAMES[arch];
  return {
    defaultAction,
    ...(errnoRet !== undefined && { defaultErrnoRet: errnoRet }),
    architectures: [
      ...new Set([ARCH_NAMES[host].scmp, scmp, ...(syscalls.subArchitectures ?? [])]),
    ],
    syscalls: groupRules([...ruled, ...unnamed.flatMap(flatten)]),
  };
}

/** One entry for all the calls that share an action and conditions, the plain entries first. */
function groupRules(rules: readonly SyscallRule[]): SeccompRule[] {
  const groups = new Map<string, { rule: SyscallRule; names: Set<string> }>();
  for (const rule of rules) {
    const conditions = rule.args.map(({ index, op, mask, value }) => [index, op, mask, value]);
    const key = `${actionName(rule.action)} ${conditions.join(' ')}`;
    const group = groups.get(key) ?? { rule, names: new Set() };
    groups.set(key, group);
    group.names.add(rule.name);
  }
  return [...groups.values()]
    .sort((a, b) => Math.sign(a.rule.args.length) - Math.sign(b.rule.args.length))
    .map(({ rule, names }) => ({
      names: [...names].sort(),
      ...seccompAction(rule.action),
      ...(rule.args.length > 0 && { args: rule.args.map(seccompArg) }),
    }));
}

function seccompAction(action: Action): Pick<SeccompRule, 'action' | 'errnoRet'> {
  switch (action.kind) {
    case 'allow':
      return { action: 'SCMP_ACT_ALLOW' };
    case 'log':
      return { action: 'SCMP_ACT_LOG' };
    case 'errno':
      return { action: 'SCMP_ACT_ERRNO', errnoRet: errnoNumber(action.errno) };
    case 'kill':
      if (action.scope === 'trap') return { action: 'SCMP_ACT_TRAP' };
      return { action: action.scope ? 'SCMP_ACT_KILL' : 'SCMP_ACT_KILL_PROCESS' };
  }
}

function seccompArg({ index, op, mask, value }: ArgCondition): SeccompArg {
  const operands = op === 'maskedEq' ? { value: mask ?? 0n, valueTwo: value } : { value };
  return { index, ...operands, op: OPERATORS[op] };
}
