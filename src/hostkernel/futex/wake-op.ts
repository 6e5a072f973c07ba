/** The little program that FUTEX_WAKE_OP carries in its last argument. */
import { FUTEX_OP_OPARG_SHIFT } from '../../abi/constants/futex.js';
import type { Value } from '../../trace/record.js';
import { numberOf } from '../syscalls/call.js';

/** A part is absent when Linux has no operation of that number. */
export interface WakeOp {
  readonly change: ((old: number) => number) | undefined;
  readonly holds: ((old: number) => boolean) | undefined;
}

/** By FUTEX_OP_* number. */
const CHANGES: readonly ((old: number, operand: number) => number)[] = [
  (_, operand) => operand,
  (old, operand) => old + operand,
  (old, operand) => old | operand,
  (old, operand) => old & ~operand,
  (old, operand) => old ^ operand,
];

/** By FUTEX_OP_CMP_* number. */
const COMPARISONS: readonly ((old: number, against: number) => boolean)[] = [
  (old, against) => old === against,
  (old, against) => old !== against,
  (old, against) => old < against,
  (old, against) => old <= against,
  (old, against) => old > against,
  (old, against) => old >= against,
];

/** From the number or from `FUTEX_OP(op, oparg, cmp, cmparg)`. Undefined if it is neither. */
export function decodeWakeOp(value: Value | undefined): WakeOp | undefined {
  const fields = fieldsOf(value);
  if (!fields) return undefined;
  const [op = 0, oparg = 0, cmp = 0, cmparg = 0] = fields;
  const operand = op & FUTEX_OP_OPARG_SHIFT ? 1 << (oparg & 31) : signed12(oparg);
  const change = CHANGES[op & 7];
  const compare = COMPARISONS[cmp & 15];
  return {
    change: change && ((old) => change(old, operand)),
    holds: compare && ((old) => compare(old, signed12(cmparg))),
  };
}

function fieldsOf(value: Value | undefined): number[] | undefined {
  if (value?.kind === 'macro' && value.name === 'FUTEX_OP') return value.args.map(numberOf);
  if (value && value.kind !== 'int') return undefined;
  const code = numberOf(value);
  return [code >>> 28, code >>> 12, code >>> 24, code];
}

function signed12(bits: number): number {
  return (bits << 20) >> 20;
}
