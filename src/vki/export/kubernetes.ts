/** A SeccompProfile for the Security Profiles Operator, and the securityContext that uses it. */
import { stringify } from 'yaml';
import { capNames } from '../../abi/capabilities.js';
import { syscallNames } from '../../abi/syscalls.js';
import type { Warning } from '../../input/errors.js';
import { sameAction } from '../policy/action.js';
import type { Action, Policy } from '../policy/policy.js';
import { fallback } from '../policy/syscalls.js';
import { exportSeccomp } from '../seccomp/export.js';
import type { SeccompRule } from '../seccomp/profile.js';

const MAX_INT64 = 2n ** 63n - 1n;
const EPERM: Action = { kind: 'errno', errno: 'EPERM' };

/** The securityContext comes in a PodTemplate, which starts nothing when it is applied. */
export function kubernetesManifests(policy: Policy, name: string, warnings: Warning[]): object[] {
  const spec = {
    ...exportSeccomp(withEpermDefault(policy, warnings), warnings),
    defaultErrnoRet: undefined,
  };
  warnOfRefused(spec.syscalls ?? [], warnings);
  const file = name.endsWith('.json') ? name : `${name}.json`;
  const add = capNames(policy.capabilities.ceiling).map((each) => each.slice('CAP_'.length));
  const securityContext = {
    seccompProfile: { type: 'Localhost', localhostProfile: `operator/${file}` },
    capabilities: { drop: ['ALL'], ...(add.length > 0 && { add }) },
  };
  return [
    {
      apiVersion: 'security-profiles-operator.x-k8s.io/v1beta1',
      kind: 'SeccompProfile',
      metadata: { name },
      spec,
    },
    {
      apiVersion: 'v1',
      kind: 'PodTemplate',
      metadata: { name },
      template: {
        spec: { containers: [{ name: name.replaceAll('.', '-'), image: name, securityContext }] },
      },
    },
  ];
}

export function formatManifests(manifests: readonly object[]): string {
  // Kubernetes reads YAML 1.1, in which a name such as `no` needs quotes.
  const options = { version: '1.1', aliasDuplicateObjects: false } as const;
  return manifests.map((manifest) => stringify(manifest, options)).join('---\n');
}

/** The resource has no `defaultErrnoRet`, so any other default errno becomes a rule for each call. */
function withEpermDefault(policy: Policy, warnings: Warning[]): Policy {
  const { syscalls, arch } = policy;
  if (syscalls.default.kind !== 'errno' || sameAction(syscalls.default, EPERM)) return policy;
  const message = `a SeccompProfile's default errno is always EPERM, so the calls that get ${syscalls.default.errno} are listed`;
  warnings.push({ message, origin: syscalls.defaultOrigin });
  const spelledOut = syscallNames(arch).map((name) => ({
    name,
    args: [],
    ...fallback(policy, name),
  }));
  return {
    ...policy,
    syscalls: { ...syscalls, default: EPERM, rules: [...syscalls.rules, ...spelledOut] },
  };
}

/** The resource's numbers are narrower than a profile's. */
function warnOfRefused(rules: readonly SeccompRule[], warnings: Warning[]): void {
  const warn = (applies: (rule: SeccompRule) => boolean | undefined, outcome: string): void => {
    const names = new Set(rules.filter(applies).flatMap((rule) => rule.names ?? []));
    if (names.size > 0) warnings.push({ message: `${outcome}: ${[...names].join(', ')}` });
  };
  warn(
    ({ errnoRet }) => errnoRet === 0,
    'the operator drops an errnoRet of 0, so these calls fail with EPERM instead of returning 0',
  );
  warn(
    ({ args }) =>
      args?.some(({ value, valueTwo }) => (value ?? 0) > MAX_INT64 || (valueTwo ?? 0) > MAX_INT64),
    "a SeccompProfile's values end at 2^63 - 1, so a cluster refuses it; use --format seccomp, or drop the conditions on",
  );
}
