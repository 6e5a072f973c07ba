/** Loads a policy from a vKI, a seccomp profile or an AppArmor profile. */
import type { Arch } from '../../abi/arch.js';
import {
  CAPABILITIES,
  type Capability,
  capSet,
  type CapSet,
  parseCapability,
  unknownCapability,
} from '../../abi/capabilities.js';
import { type Document, parseDocuments, refuseSecond } from '../../input/document.js';
import { InputError, type Warning } from '../../input/errors.js';
import { validate } from '../../input/schema.js';
import { quote } from '../../input/suggest.js';
import { importAppArmor, looksLikeAppArmor } from '../apparmor/import.js';
import { defaultPolicy } from '../policy/defaults.js';
import { ruleOrigin } from '../policy/origin.js';
import type { CapabilityPolicy, Policy, SyscallPolicy } from '../policy/policy.js';
import { importSeccomp } from '../seccomp/import.js';
import { type LocatedProfile, locateSeccomp } from '../seccomp/locate.js';
import type { VkiConfig } from './config.js';
import { mergeAppArmor, mergeSyscalls, withhold } from './merge.js';
import { type ProfileFile, readProfileFile } from './profile-file.js';
import { readFileRule, readMountRule, readNetworkRule, readRuleSet } from './read-rules.js';
import { readSyscalls } from './read-syscalls.js';

export interface LoadedPolicy {
  readonly policy: Policy;
  readonly warnings: readonly Warning[];
}

/** What a bare profile leaves unsaid. A vKI says both for itself. */
export interface LoadOptions {
  readonly arch?: Arch | undefined;
  /** Docker's default 14 when absent. */
  readonly capabilities?: CapSet | undefined;
}

/** The policy in the file at `path`, whose kind is told by its content. `-` is standard input. */
export function loadPolicy(path: string, options: LoadOptions = {}): LoadedPolicy {
  return parsePolicy(readProfileFile(path), options);
}

/** Like `loadPolicy`, for text in hand. What the text names is relative to `file`. */
export function parsePolicy(source: ProfileFile, options: LoadOptions = {}): LoadedPolicy {
  const warnings: Warning[] = [];
  const { text, file, name } = source;
  if (looksLikeAppArmor(text)) {
    const profile = importAppArmor(source, warnings);
    return { policy: mergeAppArmor(basePolicy(file, options), profile), warnings };
  }
  const [first, ...rest] = parseDocuments(text, file);
  if (!first) throw new InputError('is empty', { file });
  return parsePolicyDocuments([first, ...rest], name, options);
}

/** The policy in a YAML or JSON file that has been parsed. `name` picks one of several profiles. */
export function parsePolicyDocuments(
  documents: readonly [Document, ...Document[]],
  name?: string,
  options: LoadOptions = {},
): LoadedPolicy {
  const warnings: Warning[] = [];
  const located = locateSeccomp(documents, name, warnings);
  if (located) return { policy: seccompPolicy(located, options, warnings), warnings };
  const [document, second] = documents;
  refuseOtherKinds(document);
  refuseSecond(second);
  if (typeof document.value !== 'object' || Array.isArray(document.value)) {
    document.fail([], 'expected a vKI, a seccomp profile or an AppArmor profile');
  }
  return policyFromDocument(document);
}

/** The policy of a vKI, which may be part of a larger document. */
export function policyFromDocument(document: Document): LoadedPolicy {
  const config = validate<VkiConfig>(document, 'vki');
  const warnings: Warning[] = [];
  const base = defaultPolicy(ruleOrigin(document));
  const own: Policy = {
    ...base,
    arch: config.arch ?? base.arch,
    capabilities: readCapabilities(document, config, base.capabilities),
    files: readRuleSet(document.at(['files']), config.files, readFileRule),
    network: readRuleSet(document.at(['network']), config.network, readNetworkRule),
    mounts: readRuleSet(document.at(['mounts']), config.mounts, readMountRule),
    ...(config.scheduler && { scheduler: config.scheduler }),
    ...(config.memory && { memory: config.memory }),
    isolate: [...new Set(config.isolate)],
  };
  const policy = { ...own, syscalls: allSyscalls(document, config, own, warnings) };
  if (!config.apparmor) return { policy, warnings };
  const profile = importAppArmor(readImport(document, 'apparmor'), warnings);
  return { policy: mergeAppArmor(policy, profile), warnings };
}

/** Files that are given for a policy by mistake, and whose first unknown key would explain nothing. */
function refuseOtherKinds(document: Document): void {
  const has = (key: string): boolean => document.at([key]).value !== undefined;
  if (has('apiVersion') && has('kind')) {
    const kind = quote(String(document.at(['kind']).value));
    document.fail(
      ['kind'],
      `this Kubernetes ${kind} is no policy; the kind read is SeccompProfile`,
    );
  }
  if (has('process') || has('vki')) {
    document.fail([], 'this is a container file; give the policy that its "vki" names');
  }
}

function basePolicy(file: string, { arch, capabilities: granted }: LoadOptions): Policy {
  const base = defaultPolicy({ file });
  return {
    ...base,
    ...(arch && { arch }),
    ...(granted !== undefined && {
      capabilities: { ...base.capabilities, granted, ceiling: granted },
    }),
  };
}

function seccompPolicy(
  { profile, capabilities: listed }: LocatedProfile,
  options: LoadOptions,
  warnings: Warning[],
): Policy {
  const base = basePolicy(profile.file, { capabilities: listed?.granted ?? options.capabilities });
  const target = { arch: options.arch, capabilities: base.capabilities.granted };
  const capabilities = { ...base.capabilities, ...listed };
  return { ...base, capabilities, ...importSeccomp(profile, target, warnings) };
}

function allSyscalls(
  document: Document,
  config: VkiConfig,
  policy: Policy,
  warnings: Warning[],
): SyscallPolicy {
  const { arch } = policy;
  const own =
    config.syscalls && readSyscalls(document.at(['syscalls']), config.syscalls, arch, warnings);
  if (!config.seccomp) return own ?? policy.syscalls;
  const { text, file, name } = readImport(document, 'seccomp');
  const documents = looksLikeAppArmor(text) ? [] : parseDocuments(text, file);
  const located =
    locateSeccomp(documents, name, warnings) ??
    document.fail(['seccomp'], `${file} is not a seccomp profile: it has no "defaultAction"`);
  const target = { arch, capabilities: policy.capabilities.granted };
  const { syscalls } = importSeccomp(located.profile, target, warnings);
  return own
    ? mergeSyscalls(own, config.syscalls?.default !== undefined, syscalls, warnings)
    : syscalls;
}

/** A file that cannot be opened is reported at the line that names it. */
function readImport(document: Document, key: 'seccomp' | 'apparmor'): ProfileFile {
  try {
    return readProfileFile(document.resolve(String(document.at([key]).value)));
  } catch (error) {
    if (!(error instanceof InputError) || error.origin?.line !== undefined) throw error;
    throw new InputError(error.message, document.originOf([key]), { cause: error });
  }
}

function readCapabilities(
  document: Document,
  config: VkiConfig,
  docker: CapabilityPolicy,
): CapabilityPolicy {
  const read = (key: 'capabilities' | 'deniedCapabilities'): (readonly Capability[])[] =>
    (config[key] ?? []).map((word, index) => {
      if (word.trim().toUpperCase() === 'ALL') return CAPABILITIES;
      return [parseCapability(word.trim()) ?? document.fail([key, index], unknownCapability(word))];
    });
  const granted = config.capabilities ? capSet(read('capabilities').flat()) : docker.granted;
  const denied = read('deniedCapabilities').flatMap((names, index) =>
    names.map((name) => [name, ruleOrigin(document, ['deniedCapabilities', index])]),
  );
  const origin = ruleOrigin(document, ['capabilities']);
  return withhold(
    { granted, ceiling: granted, withheldBy: {}, origin },
    Object.fromEntries(denied),
  );
}
