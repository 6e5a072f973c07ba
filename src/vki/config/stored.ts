/** A policy as text and back, with nothing lost, so that stored state needs none of its files. */
import type { Origin } from '../../input/errors.js';
import type { Policy, SyscallPolicy } from '../policy/policy.js';

/** The keys of a policy that hold a bigint. */
const BIGINT_KEYS = new Set(['granted', 'ceiling', 'value', 'mask']);

/** One line of JSON. */
export function serializePolicy(policy: Policy): string {
  // A denial is worded by whether its origin is the default's own, which JSON would not keep.
  const { defaultOrigin } = policy.syscalls;
  const syscalls = mapOrigins(policy.syscalls, (origin) =>
    origin === defaultOrigin ? undefined : origin,
  );
  return JSON.stringify({ ...policy, syscalls }, (_key, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
}

/** Reads what `serializePolicy` wrote. */
export function deserializePolicy(json: string): Policy {
  const policy = JSON.parse(json, (key, value: unknown) =>
    BIGINT_KEYS.has(key) && typeof value === 'string' ? BigInt(value) : value,
  ) as Policy;
  const { syscalls } = policy;
  return {
    ...policy,
    syscalls: {
      ...syscalls,
      ...mapOrigins(syscalls, (origin) => origin ?? syscalls.defaultOrigin),
    },
  };
}

function mapOrigins(syscalls: SyscallPolicy, map: (origin?: Origin) => Origin | undefined): object {
  const { rules, enosysAfter: stub } = syscalls;
  return {
    ...syscalls,
    rules: rules.map((rule) => ({ ...rule, origin: map(rule.origin) })),
    ...(stub && { enosysAfter: { ...stub, origin: map(stub.origin) } }),
  };
}
