/** The container's own capability set. No task can see or change it, and it is checked first. */
import { capRaised, type Capability } from '../abi/capabilities.js';
import type { Task } from '../hostkernel/task/task.js';
import type { Counters } from './counters.js';
import type { CapabilityPolicy } from './policy/policy.js';

export class Ceiling {
  constructor(
    private readonly policy: CapabilityPolicy,
    private readonly counters: Counters,
  ) {}

  admits(capability: Capability): boolean {
    return capRaised(this.policy.ceiling, capability);
  }

  /** Explains the task's call by a capability that is not admitted. `held`: its own set has it. */
  refuse(task: Task, capability: Capability, held: boolean): void {
    const { call, cred } = task;
    // An ordinary user who is kept out of a file would be kept out under any ceiling.
    const ordinary =
      FILE_OVERRIDES.includes(capability) && cred.userNamespace.uids.show(cred.euid) !== 0;
    if (!call || (ordinary && !held && !call.replayed)) return;

    const withheld = this.policy.withheldBy[capability];
    const escalation = held && !call.replayed && !capRaised(this.policy.granted, capability);
    const rule = withheld ?? this.policy.origin;
    const cause = withheld ? 'is withheld by the profile' : "is outside the container's ceiling";
    const reason = `${capability} ${cause}${escalation ? ', though the task has gained it' : ''}`;
    this.counters.exercised.add(rule);
    call.ruling = { verdict: 'deny', by: 'capability', rule, reason, capability };
    if (escalation) call.ruling = { ...call.ruling, escalation };
  }
}

const FILE_OVERRIDES: readonly Capability[] = ['CAP_DAC_OVERRIDE', 'CAP_FOWNER'];
