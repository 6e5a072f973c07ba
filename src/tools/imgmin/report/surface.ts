/** A policy's attack surface beside that of another, as plain data. `vkimg report --json` prints it. */
import { accessLetters } from '../../../abi/access.js';
import { CAPABILITIES, capNames, capRaised, type Capability } from '../../../abi/capabilities.js';
import { nativeEquivalent } from '../../../abi/compat.js';
import { syscallNames } from '../../../abi/syscalls.js';
import type { Family } from '../../../hostkernel/syscalls/row.js';
import { syscallRow } from '../../../hostkernel/syscalls/table.js';
import { formatOrigin } from '../../../input/errors.js';
import { groupBy } from '../../../output/group-by.js';
import { permits } from '../../../vki/policy/action.js';
import { partition } from '../../../vki/policy/arguments.js';
import type { Policy } from '../../../vki/policy/policy.js';
import { fallback, rulesByName } from '../../../vki/policy/syscalls.js';
import type { CheckResult } from '../findings.js';
import type { Evidence } from '../traces.js';
import type { Survey } from './survey.js';

/** `filtered`: allowed with some arguments only. */
export type Reach = 'allowed' | 'filtered' | 'refused';

export interface Surface {
  readonly policy: string;
  /** What it is compared with. */
  readonly before: string;
  readonly arch: string;
  readonly traces: readonly string[];
  readonly check?: Omit<CheckResult, 'warnings'> | undefined;
  readonly families: readonly {
    readonly name: Family;
    readonly syscalls: readonly SyscallSurface[];
  }[];
  /** Those that either policy grants, or that the traces need. */
  readonly capabilities: readonly CapabilitySurface[];
  readonly files: FileSurface;
}

export interface SyscallSurface {
  readonly name: string;
  readonly before: Reach;
  readonly after: Reach;
  /** `file:line` */
  readonly rule: string;
  readonly calls: number;
  readonly evidence?: Evidence | undefined;
}

export interface CapabilitySurface {
  readonly name: Capability;
  readonly before: boolean;
  readonly after: boolean;
  readonly need?:
    { readonly proven: boolean; readonly reason: string; readonly evidence: Evidence } | undefined;
}

export interface FileSurface {
  readonly before: 'allow' | 'deny';
  readonly after: 'allow' | 'deny';
  readonly rules: readonly (FileUse & {
    readonly effect: 'allow' | 'deny';
    readonly rule: string;
  })[];
  /** What the traces used. */
  readonly used: readonly FileUse[];
}

export interface FileUse {
  readonly path: string;
  readonly access: string;
  readonly evidence?: Evidence | undefined;
}

export function measureSurface(
  before: Policy,
  after: Policy,
  survey: Survey,
): Pick<Surface, 'families' | 'capabilities' | 'files'> {
  const needs = survey.usage.capabilities(capNames(after.capabilities.ceiling));
  const capabilities = CAPABILITIES.map((name) => {
    const use = needs.find(({ capability }) => capability === name);
    return {
      name,
      before: capRaised(before.capabilities.ceiling, name),
      after: capRaised(after.capabilities.ceiling, name),
      need: use && { proven: use.proven, reason: use.reason, evidence: use.evidence },
    };
  });
  return {
    families: families(before, after, survey),
    capabilities: capabilities.filter((row) => row.before || row.after || row.need),
    files: {
      before: before.files.default,
      after: after.files.default,
      rules: after.files.rules.map((rule) => ({
        path: rule.path,
        access: accessLetters(rule.access),
        effect: rule.effect,
        rule: formatOrigin(rule.origin),
        evidence: survey.fileRules.get(rule),
      })),
      used: [...survey.paths]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([path, { access, evidence }]) => ({ path, access: accessLetters(access), evidence })),
    },
  };
}

/** The largest family first. */
function families(before: Policy, after: Policy, { usage }: Survey): Surface['families'] {
  const [reachBefore, reachAfter] = [reachUnder(before), reachUnder(after)];
  const rows = syscallNames(after.arch)
    .toSorted()
    .map((name): SyscallSurface => {
      const { reach, rule } = reachAfter(name);
      const { count: calls = 0, evidence } = usage.syscalls.get(name) ?? {};
      return { name, before: reachBefore(name).reach, after: reach, rule, calls, evidence };
    });
  const byFamily = groupBy(rows, ({ name }) => syscallRow(nativeEquivalent(name) ?? name).family);
  return [...byFamily]
    .map(([name, syscalls]) => ({ name, syscalls }))
    .sort((a, b) => b.syscalls.length - a.syscalls.length);
}

function reachUnder(policy: Policy): (name: string) => { reach: Reach; rule: string } {
  const byName = rulesByName(policy.syscalls.rules);
  return (name) => {
    const decisions = partition(byName.get(name) ?? []).map(
      ({ rule }) => rule ?? fallback(policy, name),
    );
    const open = decisions.filter(({ action }) => permits(action));
    const { origin } = open[0] ?? decisions[0] ?? fallback(policy, name);
    const reach =
      open.length === 0 ? 'refused' : open.length < decisions.length ? 'filtered' : 'allowed';
    return { reach, rule: formatOrigin(origin) };
  };
}
