/**
 * Rewrites one call's ordered rules for libseccomp, which has no order: no two rules with different
 * actions may overlap, and a rule may test each argument only once.
 */
import { InputError } from '../../input/errors.js';
import { sameAction } from '../policy/action.js';
import {
  conditionsOf,
  maskedBlocks,
  MAX_U64,
  overlap,
  partition,
  type Region,
  regionsOf,
} from '../policy/arguments.js';
import type { Action, ArgCondition, SyscallRule } from '../policy/policy.js';

/** A rule's arguments, each with single conditions of which any one may hold. */
interface Piece {
  readonly rule: SyscallRule;
  readonly choices: readonly (readonly ArgCondition[])[];
}

/** A filter holds 4,096 instructions, and a rule takes several. */
const MAX_RULES = 600;

/** Rules that mean the same in any order. None has the action that unmatched calls get. */
export function flattenRules(rules: readonly SyscallRule[], unmatched: Action): SyscallRule[] {
  const cells = partition(rules);
  const [first] = cells;
  const uniform = first?.rule?.action ?? unmatched;
  if (cells.every(({ rule }) => sameAction(rule?.action ?? unmatched, uniform))) {
    return first?.rule && !sameAction(uniform, unmatched) ? [{ ...first.rule, args: [] }] : [];
  }
  const pieces = rules.flatMap((rule, index): Piece[] => {
    const regions = cells.filter((cell) => cell.rule === rule).map(({ region }) => region);
    if (regions.length === 0 || sameAction(rule.action, unmatched)) return [];
    const contested = rules
      .slice(0, index)
      .some((other) => !sameAction(other.action, rule.action) && overlap(other, rule));
    const repeats = new Set(rule.args.map((arg) => arg.index)).size < rule.args.length;
    if (!contested && !repeats) return [{ rule, choices: rule.args.map((arg) => [arg]) }];
    return regions.map((region) => ({ rule, choices: choicesByArgument(region) }));
  });
  return expand(withSafeTests(pieces));
}

function choicesByArgument(region: Region): ArgCondition[][] {
  const conditions = conditionsOf(region);
  return region.flatMap((_, index) => {
    const own = conditions.filter((condition) => condition.index === index);
    if (own.length === 0) return [];
    return [own.length === 1 ? own : asMasks(region, index)];
  });
}

/**
 * libseccomp 2.5 can loop for ever, or build a wrong filter, when it merges one call's rules.
 * The tests that trip it are spelled out in masks instead.
 */
function withSafeTests(pieces: readonly Piece[]): readonly Piece[] {
  if (pieces.reduce((sum, piece) => sum + sizeOf(piece), 0) === 1) return pieces;
  return pieces.map(({ rule, choices }) => {
    const last = Math.max(...choices.flat().map(({ index }) => index));
    const respell = (condition: ArgCondition): ArgCondition[] =>
      isSafe(condition, condition.index === last)
        ? [condition]
        : regionsOf({ ...rule, args: [condition] }).flatMap((region) =>
            asMasks(region, condition.index),
          );
    return { rule, choices: choices.map((options) => options.flatMap(respell)) };
  });
}

/** A range or an inequality must end its rule, and a range must be bounded within 32 bits. */
function isSafe({ op, value }: ArgCondition, isLast: boolean): boolean {
  if (op === 'eq' || op === 'maskedEq') return true;
  return isLast && (op === 'ne' || value < 2n ** 32n);
}

function asMasks(region: Region, index: number): ArgCondition[] {
  return region
    .slice(index, index + 1)
    .flatMap(maskedBlocks)
    .map(({ mask, bits: value }) =>
      mask === MAX_U64 ? { index, op: 'eq', value } : { index, op: 'maskedEq', mask, value },
    );
}

function expand(pieces: readonly Piece[]): SyscallRule[] {
  let count = 0;
  return pieces.flatMap((piece) => {
    const { rule, choices } = piece;
    count += sizeOf(piece);
    if (count > MAX_RULES) {
      const reason = `a seccomp profile would need more than the limit of ${MAX_RULES} rules for ${rule.name}`;
      throw new InputError(reason, rule.origin);
    }
    const combinations = choices.reduce<ArgCondition[][]>(
      (lists, options) => lists.flatMap((list) => options.map((option) => [...list, option])),
      [[]],
    );
    return combinations.map((args) => ({ ...rule, args }));
  });
}

function sizeOf({ choices }: Piece): number {
  return choices.reduce((product, { length }) => product * length, 1);
}
