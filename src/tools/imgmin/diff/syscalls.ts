/** Compares what two policies do with every syscall, over all its arguments. */
import { syscallNames } from '../../../abi/syscalls.js';
import { actionName, ENOSYS, permits, sameAction } from '../../../vki/policy/action.js';
import { conditionsOf, intersect, partition, type Region } from '../../../vki/policy/arguments.js';
import { describeConditions } from '../../../vki/policy/describe.js';
import type { Policy, SyscallRule } from '../../../vki/policy/policy.js';
import { fallback, rulesByName, type SyscallDecision } from '../../../vki/policy/syscalls.js';
import { outcome, type PolicyChange } from './change.js';

interface Decided {
  readonly region: Region;
  readonly decision: SyscallDecision;
}

export function diffSyscalls(before: Policy, after: Policy): PolicyChange[] {
  const names = new Set([...syscallNames(before.arch), ...syscallNames(after.arch)]);
  const rulesBefore = rulesByName(before.syscalls.rules);
  const rulesAfter = rulesByName(after.syscalls.rules);
  const known = [...names].flatMap((name) =>
    diffCall(
      name,
      decide(before, name, rulesBefore.get(name)),
      decide(after, name, rulesAfter.get(name)),
    ),
  );
  return [...known, ...changeOf('(future calls)', futureCall(before), futureCall(after))];
}

function decide(policy: Policy, name: string, rules: readonly SyscallRule[] = []): Decided[] {
  return partition(rules).map(({ region, rule }) => ({
    region,
    decision: rule ?? fallback(policy, name),
  }));
}

function futureCall({ syscalls }: Policy): SyscallDecision {
  const { enosysAfter, default: action, defaultOrigin: origin } = syscalls;
  return enosysAfter ? { action: ENOSYS, origin: enosysAfter.origin } : { action, origin };
}

/** One change for each pair of actions, with the arguments that get that pair. */
function diffCall(
  name: string,
  before: readonly Decided[],
  after: readonly Decided[],
): PolicyChange[] {
  const pairs = new Map<string, { changes: PolicyChange[]; regions: Region[] }>();
  for (const a of before) {
    for (const b of after) {
      const region = intersect(a.region, b.region);
      if (!region) continue;
      const changes = changeOf(name, a.decision, b.decision);
      const key = changes
        .map((change) => `${change.before.verdict} ${change.after.verdict}`)
        .join();
      const pair = pairs.get(key) ?? { changes, regions: [] };
      pairs.set(key, pair);
      pair.regions.push(region);
    }
  }
  return [...pairs.values()].flatMap(({ changes, regions }) =>
    changes.map((change) =>
      pairs.size === 1
        ? change
        : { ...change, when: regions.map((region) => describeConditions(conditionsOf(region))) },
    ),
  );
}

function changeOf(subject: string, a: SyscallDecision, b: SyscallDecision): PolicyChange[] {
  if (sameAction(a.action, b.action)) return [];
  const widens = permits(b.action);
  return [
    {
      layer: 'syscall',
      direction: permits(a.action) === widens ? 'changed' : widens ? 'wider' : 'narrower',
      subject,
      before: outcome(actionName(a.action), a.origin),
      after: outcome(actionName(b.action), b.origin),
    },
  ];
}
