/** A policy as text and back, with nothing lost, so that stored state needs none of its files. */
import type { Policy } from '../policy/policy.js';

/** The keys of a policy that hold a bigint. */
const BIGINT_KEYS = new Set(['granted', 'ceiling', 'value', 'mask']);

/** One line of JSON. */
export function serializePolicy(policy: Policy): string {
  return JSON.stringify(policy, (_key, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
}

/** Reads what `serializePolicy` wrote. */
export function deserializePolicy(json: string): Policy {
  return JSON.parse(json, (key, value: unknown) =>
    BIGINT_KEYS.has(key) && typeof value === 'string' ? BigInt(value) : value,
  ) as Policy;
}
