/**
 * Sets of syscall arguments, for reasoning about rules without a call in hand: whether two overlap,
 * and what is left of one after another. Export and diff are exact because of it.
 */
import { InputError } from '../../input/errors.js';
import type { ArgCondition, SyscallRule } from './policy.js';

export const MAX_U64 = (1n << 64n) - 1n;

/** The numbers from `low` to `high` for which `number & mask == bits`. `low` is one of them. */
export interface ValueSet {
  readonly low: bigint;
  readonly high: bigint;
  readonly mask: bigint;
  readonly bits: bigint;
}

/** One set for each of the six registers. It is never empty. */
export type Region = readonly ValueSet[];

/** The arguments that one rule decides, or that no rule does. */
export interface Cell {
  readonly region: Region;
  readonly rule: SyscallRule | undefined;
}

const ANY_VALUE: ValueSet = { low: 0n, high: MAX_U64, mask: 0n, bits: 0n };
const EVERYTHING: Region = Array<ValueSet>(6).fill(ANY_VALUE);
const MAX_CELLS = 4096;

/** Splits all the arguments of one call into disjoint cells, by the first rule that matches. */
export function partition(rules: readonly SyscallRule[]): Cell[] {
  const cells: Cell[] = [];
  let rest = [EVERYTHING];
  for (const rule of rules) {
    for (const matched of regionsOf(rule)) {
      rest = rest.flatMap((region) => {
        const common = intersect(region, matched);
        if (!common) return [region];
        cells.push({ region: common, rule });
        return subtract(region, matched);
      });
      checkSize(cells.length + rest.length, rule);
    }
  }
  return [...cells, ...rest.map((region) => ({ region, rule: undefined }))];
}

/** Whether some call matches both rules. */
export function overlap(a: SyscallRule, b: SyscallRule): boolean {
  return regionsOf({ ...a, args: [...a.args, ...b.args] }).length > 0;
}

export function intersect(a: Region, b: Region): Region | undefined {
  const common: ValueSet[] = [];
  for (const [index, set] of a.entries()) {
    const both = meet(set, b[index] ?? ANY_VALUE);
    if (!both) return undefined;
    common.push(both);
  }
  return common;
}

/** Conditions that hold just within the region. */
export function conditionsOf(region: Region): ArgCondition[] {
  return region.flatMap(({ low, high, mask, bits }, index): ArgCondition[] => {
    if (low === high) return [{ index, op: 'eq', value: low }];
    const conditions: ArgCondition[] = [];
    if (low > bits) conditions.push({ index, op: 'ge', value: low });
    if (high < MAX_U64) conditions.push({ index, op: 'le', value: high });
    if (mask !== 0n) conditions.push({ index, op: 'maskedEq', mask, value: bits });
    return conditions;
  });
}

/** The same numbers as disjoint sets that are each a mask and its bits, with no bounds. */
export function maskedBlocks(set: ValueSet): { mask: bigint; bits: bigint }[] {
  const blocks = [];
  for (let low = set.low; low <= set.high;) {
    let size = low === 0n ? MAX_U64 + 1n : low & -low;
    while (low + size - 1n > set.high) size >>= 1n;
    const mask = MAX_U64 & ~(size - 1n);
    if (((low ^ set.bits) & mask & set.mask) === 0n) {
      blocks.push({ mask: mask | set.mask, bits: low | set.bits });
    }
    low += size;
  }
  return blocks;
}

/** The arguments that a rule matches. */
export function regionsOf(rule: SyscallRule): Region[] {
  let regions = [EVERYTHING];
  for (const condition of rule.args) {
    const options = setsOf(condition).map((set) => EVERYTHING.with(condition.index, set));
    regions = regions
      .flatMap((region) => options.map((option) => intersect(region, option)))
      .filter((region) => region !== undefined);
    checkSize(regions.length, rule);
  }
  return regions;
}

function setsOf({ op, value, mask = 0n }: ArgCondition): ValueSet[] {
  const below = { high: value - 1n };
  const above = { low: value + 1n };
  const bounds = {
    eq: [{ low: value, high: value }],
    ne: [below, above],
    lt: [below],
    le: [{ high: value }],
    gt: [above],
    ge: [{ low: value }],
    maskedEq: value & ~mask ? [] : [{ mask, bits: value }],
  }[op];
  return bounds.map((bound) => ({ ...ANY_VALUE, ...bound }));
}

/** For regions that overlap. Each piece leaves `removed` at one register, and at none before it. */
function subtract(from: Region, removed: Region): Region[] {
  const pieces: Region[] = [];
  let inside = from;
  for (const [index, set] of from.entries()) {
    const other = removed[index] ?? ANY_VALUE;
    for (const outside of complement(other)) {
      const piece = meet(set, outside);
      if (piece) pieces.push(inside.with(index, piece));
    }
    inside = inside.with(index, meet(set, other) ?? set);
  }
  return pieces;
}

function complement(set: ValueSet): ValueSet[] {
  const sets: ValueSet[] = [
    { ...ANY_VALUE, high: set.low - 1n },
    { ...ANY_VALUE, low: set.high + 1n },
  ];
  for (let bit = 1n, mask = 0n; bit <= set.mask; bit <<= 1n) {
    if (!(set.mask & bit)) continue;
    mask |= bit;
    sets.push({ ...set, mask, bits: (set.bits & mask) ^ bit });
  }
  return sets;
}

function meet(a: ValueSet, b: ValueSet): ValueSet | undefined {
  if (b === ANY_VALUE) return a;
  const start = a.low > b.low ? a.low : b.low;
  const high = a.high < b.high ? a.high : b.high;
  if (start > high || (a.bits ^ b.bits) & a.mask & b.mask) return undefined;
  const mask = a.mask | b.mask;
  const bits = a.bits | b.bits;
  const low = leastFrom(start, mask, bits);
  return low > high ? undefined : { low, high, mask, bits };
}

/** The least number from `start` up for which `number & mask == bits`. It may pass 2^64. */
function leastFrom(start: bigint, mask: bigint, bits: bigint): bigint {
  const wrong = (start ^ bits) & mask;
  if (wrong === 0n) return start;
  const top = 1n << BigInt(wrong.toString(2).length - 1);
  const lower = (top << 1n) - 1n;
  // A bit that must be set is enough. One that must be clear carries into the next free bit.
  const free = bits & top ? start & ~lower : (start | lower | mask) + 1n;
  return (free & ~mask) | bits;
}

function checkSize(count: number, rule: SyscallRule): void {
  if (count <= MAX_CELLS) return;
  const reason = `the rules for ${rule.name} split its arguments into more than the limit of ${MAX_CELLS} cases`;
  throw new InputError(reason, rule.origin);
}
