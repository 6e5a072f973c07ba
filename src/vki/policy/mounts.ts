/** Decides mounts, unmounts and pivots, as AppArmor's rules of those names do. */
import {
  MS_BIND,
  MS_MGC_MSK,
  MS_MGC_VAL,
  MS_MOVE,
  MS_PRIVATE,
  MS_REC,
  MS_REMOUNT,
  MS_SHARED,
  MS_SILENT,
  MS_SLAVE,
  MS_UNBINDABLE,
} from '../../abi/constants/mount.js';
import type { Origin } from '../../input/errors.js';
import { GlobAutomaton } from './automaton.js';
import { parseGlob } from './glob.js';
import type { MountOptions, MountRule, RuleSet } from './policy.js';
import { refusal } from './rule-set.js';

/** A directory's path ends in `/`. For pivot_root, `target` is the new root and `source` the old. */
export interface MountRequest {
  readonly operation: MountRule['operation'];
  readonly fstype?: string | undefined;
  readonly source?: string | undefined;
  readonly target: string;
  /** As passed to mount(2). */
  readonly flags?: number | undefined;
}

const PROPAGATION = MS_UNBINDABLE | MS_PRIVATE | MS_SLAVE | MS_SHARED;

const automata = new WeakMap<MountRule, GlobAutomaton>();

/** The rule that refuses the request, if any. */
export function decideMount(
  ruleSet: RuleSet<MountRule>,
  request: MountRequest,
  exercised?: Set<Origin>,
): Origin | undefined {
  const seen = mediated(request);
  return refusal(
    ruleSet,
    (rule) =>
      rule.operation === request.operation &&
      optionsMatch(rule.options, seen.flags ?? 0) &&
      namesMatch(rule, seen),
    exercised,
  );
}

/** What apparmor_sb_mount shows to the rules, which depends on the kind of mount. */
export function mediated(request: MountRequest): MountRequest {
  const { operation, source, target, flags: given = 0 } = request;
  if (operation !== 'mount') return request;
  const flags = (given & MS_MGC_MSK) >>> 0 === MS_MGC_VAL ? given & ~MS_MGC_MSK : given;
  if (flags & MS_REMOUNT) return { operation, target, flags };
  if (flags & MS_BIND) return { operation, source, target, flags: flags & (MS_BIND | MS_REC) };
  if (flags & PROPAGATION) {
    return { operation, target, flags: flags & (PROPAGATION | MS_REC | MS_SILENT) };
  }
  return flags & MS_MOVE ? { operation, source, target, flags: MS_MOVE } : { ...request, flags };
}

function optionsMatch(options: MountOptions | undefined, flags: number): boolean {
  return !options || ((flags ^ options.required) & ~options.optional) === 0;
}

function namesMatch(rule: MountRule, request: MountRequest): boolean {
  const fields = ['fstype', 'source', 'target'] as const;
  const automaton =
    automata.get(rule) ??
    new GlobAutomaton(fields.map((field) => parseGlob(rule[field] ?? '**', rule.origin)));
  automata.set(rule, automaton);
  return fields.every((field, n) => automaton.run(request[field] ?? '').matches.includes(n));
}
