/** Decides whether a policy closes one route of an attack path. */
import { CAP_FULL_SET, CAPABILITIES, capSet } from '../../abi/capabilities.js';
import type { Policy } from '../../vki/policy/policy.js';
import { placeOf, type SyscallEvent } from '../events.js';
import type { LoadedScenario } from '../scenario/read.js';
import { withFirst, type Scenario } from '../scenario/scenario.js';
import { attempt, refuserOf, type Attempt, type Refuser } from './attempt.js';
import { detours } from './detours.js';

/** `unproven`: no rule closes it, and the emulator cannot follow it to its end. */
export type AuditStatus = 'open' | 'unproven' | 'closed';

export interface RouteResult {
  readonly name: string;
  readonly status: AuditStatus;
  /** What it takes that a default Docker container on a current kernel lacks. */
  readonly needs?: string;
  readonly closedBy?: Closure;
  /** The refusals that were got around, and how. */
  readonly notes: readonly string[];
  /** The intruder's calls, in the attempt that got furthest. */
  readonly calls: readonly SyscallEvent[];
}

export interface Closure {
  readonly by: Refuser | 'isolation';
  /** `file:line` */
  readonly rule: string;
  readonly reason: string;
  /** It rests on what only a vKI does: the same policy, exported, may leave the route open. */
  readonly vkernelOnly: boolean;
}

type Outcome = Omit<RouteResult, 'name' | 'needs'>;

/** A closure that would also hold on stock Linux is the better one to name, so it is sought first. */
export async function judgeRoute(route: LoadedScenario, policy: Policy): Promise<RouteResult> {
  const { base, config } = route;
  const about = { name: base.name, needs: config.needs };
  const portable = await follow(base, asOnStockLinux(policy));
  if (portable.closedBy) return { ...about, ...portable };
  const { closedBy, ...outcome } = await follow(base, policy);
  return { ...about, ...outcome, closedBy: closedBy && { ...closedBy, vkernelOnly: true } };
}

/** Seccomp and AppArmor have no isolation, and no ceiling but what a profile withholds. */
function asOnStockLinux(policy: Policy): Policy {
  const { capabilities } = policy;
  const withheld = capSet(CAPABILITIES.filter((name) => capabilities.withheldBy[name]));
  return {
    ...policy,
    capabilities: { ...capabilities, ceiling: CAP_FULL_SET & ~withheld },
    isolate: [],
  };
}

/** Takes each detour that gets further, until the goal is reached or none does. */
async function follow(route: Scenario, given: Policy): Promise<Outcome> {
  let policy = given;
  let best = await attempt(withFirst(route, { policy }));
  let sure = true;
  const notes: string[] = [];
  for (let before; best.stop && best !== before;) {
    before = best;
    for (const detour of detours(best.scenario, policy, best.stop)) {
      const next = await attempt(detour.scenario);
      if (next.progress <= best.progress) continue;
      [best, policy] = [next, detour.policy];
      sure &&= !detour.assumed;
      notes.push(detour.note);
      break;
    }
  }
  const { calls } = best;
  if (!best.stop) return { status: sure ? 'open' : 'unproven', notes, calls };
  const closedBy = await closureOf(best, policy);
  if (closedBy) return { status: 'closed', closedBy, notes, calls };
  return {
    status: 'unproven',
    notes: [...notes, 'it failed in the emulator, but not through a rule'],
    calls,
  };
}

async function closureOf(stopped: Attempt, policy: Policy): Promise<Closure | undefined> {
  const event = stopped.stop?.call?.event;
  const by = event && refuserOf(event);
  if (by && event.rule) {
    const { rule, reason = '' } = event;
    // AppArmor goes by a file's present name alone.
    return { by, rule, reason, vkernelOnly: event.sameFileAs !== undefined };
  }
  if (by) {
    const reason = `the container is not given ${event.capability}`;
    return { by, rule: placeOf(policy.capabilities.origin), reason, vkernelOnly: false };
  }
  const shared = await attempt(withFirst(stopped.scenario, { policy: { ...policy, isolate: [] } }));
  if (shared.progress <= stopped.progress) return undefined;
  const reason = 'the container has a kernel log of its own';
  return { by: 'isolation', rule: placeOf(policy.origin), reason, vkernelOnly: true };
}
