/** Finds the smallest of an attack path's own protections that closes it, on top of a user's policy. */
import { documentOf } from '../../input/document.js';
import type { RuleSetConfig, VkiConfig } from '../../vki/config/config.js';
import { policyFromDocument } from '../../vki/config/load.js';
import { withhold } from '../../vki/config/merge.js';
import type { Policy, RuleSet } from '../../vki/policy/policy.js';
import type { LoadedScenario } from '../scenario/read.js';
import type { AttackPath } from './attacks.js';
import { judgeRoute } from './route.js';

/** Lines to add to a vKI. Syscall rules go before those that it has. */
export type Fix = Pick<
  VkiConfig,
  'syscalls' | 'deniedCapabilities' | 'files' | 'network' | 'mounts' | 'isolate'
>;

/** Every answer has been tried. Undefined if none of the path's protections is enough. */
export async function smallestFix(path: AttackPath, policy: Policy): Promise<Fix | undefined> {
  const fix = await search(path, policy);
  // A `syscalls` section that is new to a vKI would otherwise kill every other call.
  const mayBeNew = fix?.syscalls && policy.syscalls.default.kind === 'allow';
  return mayBeNew ? { ...fix, syscalls: { default: 'allow', ...fix.syscalls } } : fix;
}

/** One protection for all routes if there is one, or else one for each. */
async function search({ routes }: AttackPath, policy: Policy): Promise<Fix | undefined> {
  const candidates = routes.flatMap(protectionsOf);
  const closing = async (
    some: readonly LoadedScenario[],
    fixes: readonly Fix[],
  ): Promise<Fix | undefined> => {
    for (const fix of fixes) if (await closesAll(some, applyFix(policy, fix))) return fix;
    return undefined;
  };
  const single = await closing(routes, candidates);
  if (single) return single;
  let combined: Fix | undefined = {};
  for (const route of routes) {
    const sofar: Fix = combined;
    combined = await closing([route], [sofar, ...candidates.map((fix) => combine(sofar, fix))]);
    if (!combined) return undefined;
  }
  return combined;
}

function applyFix(policy: Policy, fix: Fix): Policy {
  const added = policyFromDocument(documentOf(fix, 'the fix')).policy;
  const extend = <Rule>(own: RuleSet<Rule>, more: RuleSet<Rule>): RuleSet<Rule> => ({
    ...own,
    rules: [...own.rules, ...more.rules],
  });
  const denied = (fix.deniedCapabilities ?? []).map((name) => [name, added.origin]);
  return {
    ...policy,
    syscalls: { ...policy.syscalls, rules: [...added.syscalls.rules, ...policy.syscalls.rules] },
    capabilities: withhold(policy.capabilities, Object.fromEntries(denied)),
    files: extend(policy.files, added.files),
    network: extend(policy.network, added.network),
    mounts: extend(policy.mounts, added.mounts),
    isolate: [...policy.isolate, ...added.isolate],
  };
}

async function closesAll(routes: readonly LoadedScenario[], policy: Policy): Promise<boolean> {
  for (const route of routes) {
    if ((await judgeRoute(route, policy)).status !== 'closed') return false;
  }
  return true;
}

/** What each stopping case adds to a default container. Each is a single rule. */
function protectionsOf({ config }: LoadedScenario): Fix[] {
  return (config.cases ?? []).flatMap(({ vki, stopped }) =>
    stopped && typeof vki === 'object' ? combine(vki, {}) : [],
  );
}

/** Only the rules and lists, so that the user's defaults and capabilities stay. */
function combine(a: Fix, b: Fix): Fix {
  const list = <T>(first: readonly T[] = [], second: readonly T[] = []): T[] | undefined =>
    first.length + second.length > 0 ? [...first, ...second] : undefined;
  const section = <T>(
    ...[first, second]: (Pick<RuleSetConfig<T>, 'rules'> | undefined)[]
  ): { rules: T[] } | undefined => {
    const rules = list(first?.rules, second?.rules);
    return rules && { rules };
  };
  const all: Fix = {
    syscalls: section(a.syscalls, b.syscalls),
    deniedCapabilities: list(a.deniedCapabilities, b.deniedCapabilities),
    files: section(a.files, b.files),
    network: section(a.network, b.network),
    mounts: section(a.mounts, b.mounts),
    isolate: list(a.isolate, b.isolate),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}
