/** Writes a policy in a format that a real runtime enforces. */
import { basename } from 'node:path';
import { InputError, type Warning } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { formatJson } from '../../output/json.js';
import { exportAppArmor } from '../apparmor/export.js';
import type { Policy } from '../policy/policy.js';
import { type Baseline, withBaseline } from '../seccomp/baseline.js';
import { exportSeccomp } from '../seccomp/export.js';
import { applyToBundle } from './bundle.js';
import { formatManifests, kubernetesManifests } from './kubernetes.js';
import { leftOut } from './left-out.js';

export const EXPORT_FORMATS = ['seccomp', 'apparmor', 'k8s', 'oci'] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportOptions {
  readonly format: ExportFormat;
  /** Of the AppArmor profile or the Kubernetes objects. After the policy's file when absent. */
  readonly name?: string | undefined;
  /** For `oci`: the bundle's folder. The current one when absent. */
  readonly bundle?: string | undefined;
  /** `runc` when absent. */
  readonly baseline?: Baseline | undefined;
}

export interface ExportedPolicy {
  /** The file that the runtime takes. */
  readonly text: string;
  /** The same as JSON. An AppArmor profile is `{ name, profile }`. */
  readonly json: string;
  /** What was added for the runtime, and what the format cannot express. */
  readonly warnings: readonly Warning[];
}

export function exportPolicy(policy: Policy, options: ExportOptions): ExportedPolicy {
  const { format, bundle = '.', baseline = 'runc' } = options;
  const name = options.name ?? nameAfter(policy.origin.file);
  if (!/^[a-z\d][\w.-]{0,200}$/i.test(name) || (format === 'k8s' && /[A-Z_]|\W$/.test(name))) {
    const letters = format === 'k8s' ? 'lower-case letters' : 'letters';
    throw new InputError(
      `the name ${quote(name)} may have only ${letters}, digits, dots and dashes`,
    );
  }
  const warnings = leftOut(policy, format);
  if (format === 'apparmor') {
    const profile = exportAppArmor(policy, name, baseline !== 'none', warnings);
    return { text: profile, json: toJson({ name, profile }), warnings };
  }
  const startable = withBaseline(policy, baseline, warnings);
  if (format === 'k8s') {
    const items = kubernetesManifests(startable, name, warnings);
    return {
      text: formatManifests(items),
      json: toJson({ apiVersion: 'v1', kind: 'List', items }),
      warnings,
    };
  }
  const seccomp = exportSeccomp(startable, warnings);
  const text = toJson(format === 'oci' ? applyToBundle(bundle, policy, seccomp) : seccomp);
  return { text, json: text, warnings };
}

/** `deploy/Web App.vki.yaml` gives `web-app`. */
function nameAfter(file: string): string {
  const stem = basename(file).split('.')[0] ?? '';
  return (
    stem
      .toLowerCase()
      .slice(0, 63)
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'container'
  );
}

function toJson(value: unknown): string {
  return `${formatJson(value, { indent: 2, bigints: 'number' })}\n`;
}
