/** A profile's network and mount rules, opened just enough for what the traces did. */
import type { MountRequest } from '../../../hostkernel/fs/text.js';
import type { Needs } from '../../../hostkernel/recorded/needs.js';
import type { Origin } from '../../../input/errors.js';
import type { TraceRecord } from '../../../trace/record.js';
import { escapeGlob } from '../../../vki/policy/glob.js';
import { decideMount, mediated } from '../../../vki/policy/mounts.js';
import { decideNetwork } from '../../../vki/policy/network.js';
import type { MountRule, NetworkRule, Policy, RuleSet } from '../../../vki/policy/policy.js';
import { familyName, socketTypeName } from '../../../vki/policy/socket-names.js';
import { evidenceOf } from '../traces.js';
import type { Ledger } from './ledger.js';

export class RequestRules {
  network: RuleSet<NetworkRule>;
  mounts: RuleSet<MountRule>;

  constructor(
    base: Policy,
    private readonly ledger: Ledger,
  ) {
    this.network = base.network;
    this.mounts = base.mounts;
  }

  add(record: TraceRecord, { socket, mount }: Needs): void {
    if (socket) {
      const { family, type } = socket;
      this.network = this.admit(this.network, record, {
        what: `${familyName(family)} ${socketTypeName(type)} sockets`,
        decide: (rules) => decideNetwork(rules, family, type),
        permission: (origin) => ({ effect: 'allow', family, type, origin }),
      });
    }
    if (mount) {
      this.mounts = this.admit(this.mounts, record, {
        what: `${mount.operation} at ${mount.target}`,
        decide: (rules) => decideMount(rules, mount),
        permission: (origin) => mountPermission(mount, origin),
      });
    }
  }

  /** A denial cannot have an exception, so one that stands in the way is dropped. */
  private admit<Rule extends NetworkRule | MountRule>(
    ruleSet: RuleSet<Rule>,
    record: TraceRecord,
    request: {
      what: string;
      decide(rules: RuleSet<Rule>): Origin | undefined;
      permission(origin: Origin): Rule;
    },
  ): RuleSet<Rule> {
    if (!request.decide(ruleSet)) return ruleSet;
    const evidence = evidenceOf(record);
    const rules = ruleSet.rules.filter((rule) => {
      if (!request.decide({ ...ruleSet, default: 'allow', rules: [rule] })) return true;
      this.ledger.conflict(rule.origin, evidence, request.what, 'the result drops the rule');
      return false;
    });
    if (request.decide({ ...ruleSet, rules })) {
      rules.push(request.permission(this.ledger.cite(evidence)));
    }
    return { ...ruleSet, rules };
  }
}

function mountPermission(request: MountRequest, origin: Origin): MountRule {
  const { operation, fstype, target } = mediated(request);
  return {
    effect: 'allow',
    operation,
    ...(fstype && { fstype: escapeGlob(fstype) }),
    ...(target && { target: escapeGlob(target) }),
    origin,
  };
}
