/** Compiles a policy's syscall rules to one entry a call, for a vKI's private syscall table. */
import { syscallNumber } from '../../abi/syscalls.js';
import type { Origin } from '../../input/errors.js';
import { groupBy } from '../../output/group-by.js';
import { ENOSYS, sameAction, strictness } from './action.js';
import type { Action, ArgCondition, Policy, SyscallRule } from './policy.js';

export interface SyscallDecision {
  readonly action: Action;
  readonly origin: Origin;
  /**
   * The answer turns on an argument that is not known. `action` is then the most lenient one that
   * the call could get, so a denial is still sure to be some denial.
   */
  readonly uncertain?: true;
}

/** The value in one of the six argument registers, signed or not; undefined where it is unknown. */
export type Registers = (index: number) => bigint | undefined;

/** A fixed decision, or a checker for a call whose rules look at its arguments. */
export type SyscallEntry = SyscallDecision | ((registers: Registers) => SyscallDecision);

/** Returns the look-up from a syscall's name to its entry. Any name has one. */
export function compileSyscalls(policy: Policy): (name: string) => SyscallEntry {
  const byName = rulesByName(policy.syscalls.rules);
  const entries = new Map<string, SyscallEntry>();
  return (name) => {
    let entry = entries.get(name);
    if (!entry) {
      entry = compileEntry(byName.get(name) ?? [], fallback(policy, name));
      entries.set(name, entry);
    }
    return entry;
  };
}

export function decideSyscall(entry: SyscallEntry, registers: Registers): SyscallDecision {
  return typeof entry === 'function' ? entry(registers) : entry;
}

/** Each call's rules, in their order. */
export function rulesByName(rules: readonly SyscallRule[]): Map<string, SyscallRule[]> {
  return groupBy(rules, ({ name }) => name);
}

/** What a call gets when none of its rules matches. */
export function fallback({ syscalls, arch }: Policy, name: string): SyscallDecision {
  const stub = syscalls.enosysAfter;
  if (stub && (syscallNumber(name, arch) ?? 0) > (syscallNumber(stub.name, arch) ?? Infinity)) {
    return { action: ENOSYS, origin: stub.origin };
  }
  return { action: syscalls.default, origin: syscalls.defaultOrigin };
}

function compileEntry(rules: readonly SyscallRule[], unmatched: SyscallDecision): SyscallEntry {
  const outright = rules.find((rule) => rule.args.length === 0);
  const last = outright ? { action: outright.action, origin: outright.origin } : unmatched;
  const checks = (outright ? rules.slice(0, rules.indexOf(outright)) : rules).map(
    ({ args, action, origin }) => ({ args, decision: { action, origin } }),
  );
  if (checks.length === 0) return last;
  return (registers) => {
    const possible: SyscallDecision[] = [];
    for (const { args, decision } of checks) {
      const matches = allHold(args, registers);
      if (matches) return settle(possible, decision);
      if (matches === undefined) possible.push(decision);
    }
    return settle(possible, last);
  };
}

function settle(possible: readonly SyscallDecision[], sure: SyscallDecision): SyscallDecision {
  if (possible.every(({ action }) => sameAction(action, sure.action))) return sure;
  const lenient = possible.reduce(
    (best, next) => (strictness(next.action) < strictness(best.action) ? next : best),
    sure,
  );
  return { ...lenient, uncertain: true };
}

function allHold(conditions: readonly ArgCondition[], registers: Registers): boolean | undefined {
  let known = true;
  for (const condition of conditions) {
    const register = registers(condition.index);
    if (register === undefined) known = false;
    else if (!holds(condition, BigInt.asUintN(64, register))) return false;
  }
  return known || undefined;
}

function holds({ op, value, mask = 0n }: ArgCondition, argument: bigint): boolean {
  switch (op) {
    case 'eq':
      return argument === value;
    case 'ne':
      return argument !== value;
    case 'lt':
      return argument < value;
    case 'le':
      return argument <= value;
    case 'gt':
      return argument > value;
    case 'ge':
      return argument >= value;
    case 'maskedEq':
      return (argument & mask) === value;
  }
}
