/**
 * Puts a profile's rules in the order in which runc and libseccomp let them decide, which is not
 * the order in which they are written.
 */
import { formatOrigin, type Warning } from '../../input/errors.js';
import { actionName, sameAction } from '../policy/action.js';
import { overlap } from '../policy/arguments.js';
import type { Action, ArgCondition, SyscallRule } from '../policy/policy.js';
import { rulesByName } from '../policy/syscalls.js';
import type { WrittenRule } from './read-rule.js';

/** libseccomp tries equality first, then upper bounds, then lower bounds. */
const OPERATOR_RANK = { eq: 0, ne: 0, maskedEq: 0, lt: 1, le: 1, gt: 2, ge: 2 } as const;
/** Looking for overlaps takes quadratic time, and only serves a warning. */
const MAX_RULES_COMPARED = 256;

/** Rules of which the first that matches decides. */
export function applyPrecedence(
  written: readonly WrittenRule[],
  defaultAction: Action,
  warnings: Warning[],
): SyscallRule[] {
  warnOfIdleFilters(written, defaultAction, warnings);
  const active = written.filter((entry) => entry.active).map(({ rule }) => rule);
  return [...rulesByName(active).values()].flatMap((rules) => {
    // runc leaves out a rule that repeats the default. Last, it changes only the line cited.
    const idle = rules.filter(({ action }) => sameAction(action, defaultAction));
    const added = rules.filter(({ action }) => !sameAction(action, defaultAction));
    const outright = added.find(({ args }) => args.length === 0);
    if (!outright) return warnOfOverlaps([...added.sort(treeOrder), ...idle], warnings);
    for (const rule of rules) {
      if (rule.args.length > 0 || !sameAction(rule.action, outright.action)) {
        warnings.push(shadowed(rule, outright));
      }
    }
    return [outright];
  });
}

/** A rule under `includes` restricts nothing when another gives every container the same. */
function warnOfIdleFilters(
  written: readonly WrittenRule[],
  defaultAction: Action,
  warnings: Warning[],
): void {
  const outright = new Map<string, SyscallRule>();
  for (const { rule, filtered } of written.toReversed()) {
    const decides = !filtered && rule.args.length === 0 && !sameAction(rule.action, defaultAction);
    if (decides) outright.set(rule.name, rule);
  }
  for (const { rule, filtered } of written) {
    const winner = outright.get(rule.name);
    if (filtered && winner && rule.args.length === 0 && sameAction(rule.action, winner.action)) {
      warnings.push(shadowed(rule, winner));
    }
  }
}

function shadowed(rule: SyscallRule, winner: SyscallRule): Warning {
  return {
    message: `this rule for ${rule.name} is shadowed: ${formatOrigin(winner.origin)} decides the call outright (${actionName(winner.action)})`,
    origin: rule.origin,
  };
}

function warnOfOverlaps(rules: SyscallRule[], warnings: Warning[]): SyscallRule[] {
  const compared = rules.slice(0, MAX_RULES_COMPARED);
  compared.forEach((rule, index) => {
    if (rule.args.length === 0) return;
    const winner = compared
      .slice(0, index)
      .find((other) => !sameAction(other.action, rule.action) && overlap(other, rule));
    if (!winner) return;
    warnings.push({
      message: `this rule for ${rule.name} overlaps ${formatOrigin(winner.origin)}, which has another action and is taken to win; libseccomp ignores the written order and may refuse such a pair`,
      origin: rule.origin,
    });
  });
  return rules;
}

/** The order of the branches in libseccomp's decision tree for one call. */
function treeOrder(a: SyscallRule, b: SyscallRule): number {
  const [first = [], second = []] = [a, b].map(({ args }) =>
    args.toSorted((x, y) => x.index - y.index),
  );
  for (const [depth, condition] of first.entries()) {
    const other = second[depth];
    const order = other ? branchOrder(condition, other) : 1;
    if (order !== 0) return order;
  }
  return first.length - second.length;
}

function branchOrder(a: ArgCondition, b: ArgCondition): number {
  const rank = OPERATOR_RANK[a.op];
  const tighterFirst = rank === OPERATOR_RANK.lt ? a.value - b.value : b.value - a.value;
  return b.index - a.index || rank - OPERATOR_RANK[b.op] || Number(tighterFirst);
}
