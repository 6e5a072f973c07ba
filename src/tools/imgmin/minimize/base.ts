/** The profiles that a trace is united with: `--base`, `--seccomp` and `--apparmor` as one. */
import type { Arch } from '../../../abi/arch.js';
import {
  CAP_FULL_SET,
  capNames,
  DOCKER_DEFAULT_CAPABILITIES,
  type Capability,
} from '../../../abi/capabilities.js';
import { InputError, type Origin, type Warning } from '../../../input/errors.js';
import { importAppArmor, looksLikeAppArmor } from '../../../vki/apparmor/import.js';
import { loadPolicy, parsePolicy } from '../../../vki/config/load.js';
import { mergeAppArmor, mergeSyscalls } from '../../../vki/config/merge.js';
import { readProfileFile } from '../../../vki/config/profile-file.js';
import { permits } from '../../../vki/policy/action.js';
import { defaultPolicy } from '../../../vki/policy/defaults.js';
import type { Policy, SyscallPolicy } from '../../../vki/policy/policy.js';

export interface BaseFiles {
  readonly base?: string | undefined;
  readonly seccomp?: string | undefined;
  readonly apparmor?: string | undefined;
}

export interface Base {
  readonly policy: Policy;
  /** Undefined where no profile speaks of syscalls. */
  readonly syscalls: SyscallPolicy | undefined;
  /** The capabilities that a profile asks for by name. A default is no request. */
  readonly granted: ReadonlyMap<Capability, Origin>;
  /** Those that a profile denies by name. */
  readonly denied: ReadonlyMap<Capability, Origin>;
}

export function loadBase(files: BaseFiles, arch: Arch, warnings: Warning[]): Base {
  const own = files.base === undefined ? undefined : loadPolicy(files.base, { arch });
  warnings.push(...(own?.warnings ?? []));
  let policy = own?.policy ?? defaultPolicy();
  const granted = new Map(
    listedCapabilities(policy).map((name) => [name, policy.capabilities.origin]),
  );
  const denied = explicitDenials(policy.capabilities.withheldBy, policy);
  let syscalls = saysAnything(policy.syscalls) ? policy.syscalls : undefined;

  if (files.seccomp !== undefined) {
    const profile = loadSeccomp(files.seccomp, policy, arch, warnings);
    syscalls = syscalls ? mergeSyscalls(syscalls, true, profile, warnings) : profile;
  }
  if (files.apparmor !== undefined) {
    const source = readProfileFile(files.apparmor);
    if (!looksLikeAppArmor(source.text)) {
      throw new InputError('is not an AppArmor profile', { file: source.file });
    }
    const profile = importAppArmor(source, warnings);
    const refused = explicitDenials(profile.withheld, profile);
    const left = capNames(CAP_FULL_SET).filter((name) => !profile.withheld[name]);
    // A bare `capability,` leaves out only what is denied by name.
    if (Object.keys(profile.withheld).length > refused.size) {
      for (const name of left) granted.set(name, granted.get(name) ?? { file: source.file });
    }
    for (const [name, origin] of refused) denied.set(name, origin);
    policy = mergeAppArmor(policy, profile);
  }
  if (syscalls && permits(syscalls.default)) {
    const message =
      'this profile lets every call through by default, and so does its union with the trace';
    warnings.push({ message, origin: syscalls.defaultOrigin });
  }
  return { policy, syscalls, granted, denied };
}

function loadSeccomp(path: string, base: Policy, arch: Arch, warnings: Warning[]): SyscallPolicy {
  const source = readProfileFile(path);
  const loaded = parsePolicy(source, { arch, capabilities: base.capabilities.granted });
  if (!/defaultAction/i.test(source.text)) {
    throw new InputError('is not a seccomp profile: it has no "defaultAction"', {
      file: source.file,
    });
  }
  warnings.push(...loaded.warnings);
  return loaded.policy.syscalls;
}

function saysAnything({ default: action, rules }: SyscallPolicy): boolean {
  return action.kind !== 'allow' || rules.length > 0;
}

function listedCapabilities({ capabilities, origin }: Policy): Capability[] {
  const written =
    capabilities.granted !== DOCKER_DEFAULT_CAPABILITIES ||
    capabilities.origin.line !== origin.line;
  return written ? capNames(capabilities.ceiling) : [];
}

/** An AppArmor profile withholds what it never mentions at its own first line, as it does files. */
function explicitDenials(
  withheld: Policy['capabilities']['withheldBy'],
  { files }: Pick<Policy, 'files'>,
): Map<Capability, Origin> {
  return new Map(
    capNames(CAP_FULL_SET).flatMap((name) => {
      const origin = withheld[name];
      return origin && origin !== files.defaultOrigin ? [[name, origin] as const] : [];
    }),
  );
}
