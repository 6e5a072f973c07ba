/** The capability ceiling of a minimized policy. */
import { capSet, type Capability } from '../../../abi/capabilities.js';
import type { Origin } from '../../../input/errors.js';
import type { CapabilityPolicy } from '../../../vki/policy/policy.js';
import type { CapabilityUse, Usage } from '../usage.js';
import type { Base } from './base.js';
import type { Ledger } from './ledger.js';

export interface Ceiling {
  readonly policy: CapabilityPolicy;
  readonly origins: ReadonlyMap<Capability, Origin>;
  /** What the traces need of it. */
  readonly uses: readonly CapabilityUse[];
}

/** A profile's denial yields to proof, and not to a suspicion. */
export function buildCeiling(usage: Usage, { granted, denied }: Base, ledger: Ledger): Ceiling {
  const origins = new Map([...granted].filter(([name]) => !denied.has(name)));
  const uses = usage
    .capabilities([...origins.keys()])
    .filter(({ capability, proven, evidence }) => {
      const denial = denied.get(capability);
      if (!denial) return true;
      const outcome = proven ? 'the result grants it' : 'that is unproven, so the denial stays';
      ledger.conflict(denial, evidence, capability, outcome);
      return proven;
    });
  for (const { capability, proven, reason, evidence } of uses) {
    origins.set(capability, ledger.cite(evidence, proven ? reason : `unproven: ${reason}`));
  }
  const set = capSet(origins.keys());
  const origin = ledger.explain('');
  return { policy: { granted: set, ceiling: set, withheldBy: {}, origin }, origins, uses };
}
