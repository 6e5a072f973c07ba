/** Applies a policy to an OCI bundle's `config.json`, and leaves the rest of it as it is. */
import { join } from 'node:path';
import { capNames } from '../../abi/capabilities.js';
import { type Document, loadDocument } from '../../input/document.js';
import type { Policy } from '../policy/policy.js';
import type { SeccompProfile } from '../seccomp/profile.js';

/** The new configuration. The bundle is only read. */
export function applyToBundle(bundle: string, policy: Policy, seccomp: SeccompProfile): object {
  const config = loadDocument(join(bundle, 'config.json'));
  if (config.at(['ociVersion']).value === undefined) {
    config.fail([], 'is not an OCI configuration: it has no "ociVersion"');
  }
  const ceiling = capNames(policy.capabilities.ceiling);
  const capabilities: Record<string, string[]> = {
    bounding: ceiling,
    effective: ceiling,
    permitted: ceiling,
  };
  // These two carry capabilities to a user who is not root. That is the bundle's choice to make.
  for (const set of ['inheritable', 'ambient']) {
    const listed = config.at(['process', 'capabilities', set]).value;
    if (Array.isArray(listed)) capabilities[set] = ceiling.filter((name) => listed.includes(name));
  }
  return {
    ...objectAt(config),
    process: { ...objectAt(config.at(['process'])), capabilities },
    linux: { ...objectAt(config.at(['linux'])), seccomp },
  };
}

function objectAt(part: Document): object {
  const value = part.value ?? {};
  return typeof value === 'object' && !Array.isArray(value)
    ? value
    : part.fail([], 'expected an object');
}
