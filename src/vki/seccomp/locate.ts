/** Finds the seccomp profile in a file: bare, in an OCI `config.json`, or in Kubernetes manifests. */
import {
  CAP_FULL_SET,
  CAPABILITIES,
  capSet,
  type CapSet,
  DOCKER_DEFAULT_CAPABILITIES,
  parseCapability,
} from '../../abi/capabilities.js';
import { type Document, documentOf } from '../../input/document.js';
import type { Origin, Warning } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { chooseProfile } from '../policy/choose.js';
import { ruleOrigin } from '../policy/origin.js';

export interface LocatedProfile {
  readonly profile: Document;
  /** Where the file also says which capabilities the container has. */
  readonly capabilities?: { readonly granted: CapSet; readonly origin: Origin } | undefined;
}

const PROFILE_KEYS = ['defaultAction', 'defaultErrnoRet', 'architectures', 'archMap'];
/** In a Pod, a PodTemplate, a Deployment and its like, and a CronJob. */
const POD_SPECS = [
  ['spec'],
  ['template', 'spec'],
  ['spec', 'template', 'spec'],
  ['spec', 'jobTemplate', 'spec', 'template', 'spec'],
];

/** Undefined when the documents are of some other kind. `name` picks one of several profiles. */
export function locateSeccomp(
  documents: readonly Document[],
  name: string | undefined,
  warnings: Warning[],
): LocatedProfile | undefined {
  const objects = documents.flatMap(listItems);
  const manifests = objects
    .filter((document) => String(document.at(['kind']).value).toLowerCase() === 'seccompprofile')
    .map((document) => ({
      name: String(document.at(['metadata', 'name']).value ?? ''),
      origin: ruleOrigin(document),
      profile: document.at(['spec']),
    }));
  const chosen = chooseProfile(manifests, name, warnings);
  if (chosen) return { profile: chosen.profile, capabilities: podCapabilities(objects, warnings) };
  const [document, second] = documents;
  if (!document || second) return undefined;
  if (document.at(['ociVersion']).value !== undefined) return fromBundle(document, warnings);
  const rules = document.at(['syscalls']).value;
  const isProfile = Array.isArray(rules)
    ? rules.some((rule) => typeof rule === 'object')
    : PROFILE_KEYS.some((key) => document.at([key]).value !== undefined);
  const hasDefault = document.at(['defaultAction']).value !== undefined;
  return isProfile || hasDefault ? { profile: document } : undefined;
}

/** `kubectl get` wraps several objects in a List. */
function listItems(document: Document): Document[] {
  const items = document.at(['items']).value;
  return Array.isArray(items) ? items.map((_, index) => document.at(['items', index])) : [document];
}

function fromBundle(config: Document, warnings: Warning[]): LocatedProfile {
  const seccomp = config.at(['linux', 'seccomp']);
  const bounding = config.at(['process', 'capabilities', 'bounding']);
  const apparmor = config.at(['process', 'apparmorProfile']);
  if (apparmor.value) {
    const message = `the AppArmor profile ${String(apparmor.value)} is only named here, so its rules are missing`;
    warnings.push({ message, origin: ruleOrigin(apparmor) });
  }
  return {
    profile: seccomp.value ? seccomp : documentOf({ defaultAction: 'SCMP_ACT_ALLOW' }, config.file),
    capabilities: { granted: readList(bounding, warnings), origin: ruleOrigin(bounding) },
  };
}

function podCapabilities(
  documents: readonly Document[],
  warnings: Warning[],
): LocatedProfile['capabilities'] {
  const lists = documents
    .flatMap((document) => POD_SPECS.map((path) => document.at(path)))
    .map((spec) => spec.at(['containers', 0, 'securityContext', 'capabilities']))
    .find(({ value }) => value);
  if (!lists) return undefined;
  const [add = 0n, drop = 0n] = ['add', 'drop'].map((key) => readList(lists.at([key]), warnings));
  // containerd and CRI-O add ALL, drop ALL, add by name and drop by name, in that order.
  const granted =
    drop === CAP_FULL_SET
      ? add === CAP_FULL_SET
        ? 0n
        : add
      : (DOCKER_DEFAULT_CAPABILITIES | add) & ~drop;
  return { granted, origin: ruleOrigin(lists) };
}

function readList(list: Document, warnings: Warning[]): CapSet {
  const names = list.value ?? [];
  if (!Array.isArray(names)) return list.fail([], 'expected a list of capabilities');
  if (names.some((name) => String(name).toUpperCase() === 'ALL')) return CAP_FULL_SET;
  return capSet(
    names.flatMap((name, index) => {
      const capability = parseCapability(String(name));
      if (capability) return [capability];
      const message = `ignored: ${unknownWord('capability', String(name), CAPABILITIES)}`;
      warnings.push({ message, origin: ruleOrigin(list, [index]) });
      return [];
    }),
  );
}
