/** Which of the policies' rules had a say in some call, over any number of scenarios. */
import { accessLetters } from '../../abi/access.js';
import { capNames, DOCKER_DEFAULT_CAPABILITIES } from '../../abi/capabilities.js';
import type { Origin } from '../../input/errors.js';
import { actionName } from '../../vki/policy/action.js';
import { describeConditions } from '../../vki/policy/describe.js';
import type { Policy } from '../../vki/policy/policy.js';
import { familyName, socketTypeName } from '../../vki/policy/socket-names.js';
import type { Vki } from '../../vki/vki.js';
import { placeOf } from '../events.js';

export interface RuleDescription {
  /** `file:line` */
  readonly at: string;
  readonly kind: 'syscall' | 'capability' | 'file' | 'network' | 'mount';
  readonly rule: string;
}

export class Coverage {
  /** By place and wording, since each scenario loads a policy's file anew. */
  private readonly rules = new Map<string, { description: RuleDescription; exercised: boolean }>();

  get total(): number {
    return this.rules.size;
  }

  /** Takes in what a vKI has seen under its present policy. */
  add(vki: Vki | undefined): void {
    if (!vki) return;
    const { policy, counters } = vki;
    for (const [origin, { kind, heading, names }] of writtenRules(policy)) {
      const rule = `${heading} ${names.join(', ')}`.trim();
      this.note({ at: placeOf(origin), kind, rule }, counters.exercised.has(origin));
    }
    // Docker's own set is what one gets without writing a rule.
    const { granted, ceiling, origin } = policy.capabilities;
    for (const name of granted === DOCKER_DEFAULT_CAPABILITIES ? [] : capNames(ceiling)) {
      const rule = `allow ${name}`;
      this.note(
        { at: placeOf(origin), kind: 'capability', rule },
        counters.usedCapabilities.has(name),
      );
    }
  }

  unexercised(): RuleDescription[] {
    return [...this.rules.values()]
      .flatMap(({ description, exercised }) => (exercised ? [] : description))
      .sort((a, b) => a.at.localeCompare(b.at, 'en', { numeric: true }));
  }

  private note(description: RuleDescription, exercised: boolean): void {
    const key = JSON.stringify(description);
    if (!this.rules.get(key)?.exercised) this.rules.set(key, { description, exercised });
  }
}

interface WrittenRule {
  readonly kind: RuleDescription['kind'];
  readonly heading: string;
  readonly names: string[];
}

/** One written rule may have loaded as several, which share their origin. */
function writtenRules(policy: Policy): Map<Origin, WrittenRule> {
  const rules = new Map<Origin, WrittenRule>();
  const add = (
    origin: Origin,
    kind: WrittenRule['kind'],
    heading: string,
    ...words: (string | false | undefined)[]
  ): void => {
    const rule = rules.get(origin) ?? { kind, heading, names: [] };
    const name = [heading !== rule.heading && heading, ...words].filter(Boolean).join(' ');
    rule.names.push(name);
    rules.set(origin, rule);
  };
  for (const { origin, action, name, args } of policy.syscalls.rules) {
    add(
      origin,
      'syscall',
      actionName(action),
      name,
      args.length > 0 && `if ${describeConditions(args)}`,
    );
  }
  for (const [name, origin] of Object.entries(policy.capabilities.withheldBy)) {
    add(origin, 'capability', 'deny', name);
  }
  for (const { origin, effect, access, path } of policy.files.rules) {
    add(origin, 'file', effect, accessLetters(access), path);
  }
  for (const { origin, effect, family, type } of policy.network.rules) {
    add(
      origin,
      'network',
      effect,
      family !== undefined && familyName(family),
      type !== undefined && socketTypeName(type),
      'sockets',
    );
  }
  for (const { origin, effect, operation, fstype, source, target } of policy.mounts.rules) {
    add(origin, 'mount', effect, operation, fstype, source, target && `-> ${target}`);
  }
  return rules;
}
