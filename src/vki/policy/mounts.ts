/** Decides mounts, unmounts and pivots, as AppArmor's rules of those names do. */
import type { Origin } from '../../input/errors.js';
import { GlobAutomaton } from './automaton.js';
import { parseGlob } from './glob.js';
import { MS } from './mount-options.js';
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

const PROPAGATION = MS.unbindable | MS.private | MS.slave | MS.shared;
const MAGIC_MASK = 0xffff0000;
const MAGIC = 0xc0ed0000;

const automata = new WeakMap<MountRule, GlobAutomaton>();

/** The rule that refuses the request, if any. */
export function decideMount(
  ruleSet: RuleSet<MountRule>,
  request: MountRequest,
): Origin | undefined {
  const flags = mediatedFlags(request.flags ?? 0);
  return refusal(
    ruleSet,
    (rule) =>
      rule.operation === request.operation &&
      optionsMatch(rule.options, flags) &&
      namesMatch(rule, request),
  );
}

/** The flags that apparmor_sb_mount shows to the rules, which depend on the kind of mount. */
function mediatedFlags(given: number): number {
  const flags = (given & MAGIC_MASK) >>> 0 === MAGIC ? given & ~MAGIC_MASK : given;
  if (flags & MS.remount) return flags;
  if (flags & MS.bind) return flags & (MS.bind | MS.rec);
  if (flags & PROPAGATION) return flags & (PROPAGATION | MS.rec | MS.silent);
  return flags & MS.move ? MS.move : flags;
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
