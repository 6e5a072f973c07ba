/** A SeccompProfile for the Security Profiles Operator, and the securityContext that uses it. */
import { stringify } from 'yaml';
import { capNames } from '../../abi/capabilities.js';
import { syscallNames } from '../../abi/syscalls.js';
import type { Warning } from '../../input/errors.js';
import { sameAction } from '../policy/action.js';
import type { Action, Policy } from '../policy/policy.js';
import { fallback } from '../policy/syscalls.js';
import { exportSeccomp } from '../seccomp/export.js';

const EPERM: Action = { kind: 'errno', errno: 'EPERM' };

/** The securityContext comes in a PodTemplate, which starts nothing when it is applied. */
export function kubernetesManifests(policy: Policy, name: string, warnings: Warning[]): object[] {
  const spec = {
    ...exportSeccomp(withEpermDefault(policy, warnings), warnings),
    defaultErrnoRet: undefined,
  };
  const add = capNames(policy.capabilities.ceiling).map((each) => each.slice('CAP_'.length));
  const securityContext = {
    seccompProfile: { type: 'Localhost', localhostProfile: `operator/${name}.json` },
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
