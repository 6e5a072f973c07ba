/** Writes a vKI into a config.json, and names every rule that the host would not hold to. */
import { posix } from 'node:path';
import { capNames, capSet, parseCapability } from '../../abi/capabilities.js';
import { syscallNumber } from '../../abi/syscalls.js';
import { InputError, type Warning } from '../../input/errors.js';
import { exportAppArmor } from '../../vki/apparmor/export.js';
import { virtualKernelSettings } from '../../vki/export/left-out.js';
import { permits } from '../../vki/policy/action.js';
import type { Policy, RuleSet, SyscallPolicy } from '../../vki/policy/policy.js';
import { denies } from '../../vki/policy/rule-set.js';
import { withBaseline } from '../../vki/seccomp/baseline.js';
import { exportSeccomp } from '../../vki/seccomp/export.js';
import { ARCH_NAMES } from '../../vki/seccomp/profile.js';
import { stackPolicies } from '../oci/stack-policies.js';
import type { Blueprint, RuntimeConfig } from './blueprint.js';
import { pathMounts } from './path-rules.js';
import type { HostSupport } from './support.js';

export interface Enforcement {
  readonly config: RuntimeConfig;
  /** The text of the profile that the config names, which has to be loaded first. */
  readonly apparmor?: string;
  /** The security rules that would not hold. */
  readonly unenforced: readonly Warning[];
  /** What was added for the runtime, and the settings that need a virtual kernel. */
  readonly warnings: readonly Warning[];
}

interface Notes {
  readonly unenforced: Warning[];
  readonly warnings: Warning[];
}

type AnyRules = RuleSet<Pick<Policy['network']['rules'][number], 'effect' | 'origin'>>;

/** `profileName` is used only if the policy needs AppArmor. */
export function enforce(blueprint: Blueprint, host: HostSupport, profileName: string): Enforcement {
  const { policy: vki, basePolicy: base } = blueprint;
  const lost = lostFilter(blueprint, host);
  if (!vki) return { config: blueprint.config, unenforced: lost, warnings: [] };
  if (ARCH_NAMES[vki.arch].host !== host.arch) {
    throw new InputError(`is a policy for ${vki.arch}, and this host is ${host.arch}`, vki.origin);
  }
  const notes: Notes = { unenforced: lost, warnings: virtualKernelSettings(vki) };
  const policy = base ? stackPolicies(base, vki) : vki;
  const { process, linux } = blueprint.config;
  const config: RuntimeConfig = {
    ...blueprint.config,
    process: { ...process, capabilities: capped(process.capabilities, policy) },
    linux: { ...linux, seccomp: seccompOf(vki, base, host, notes) ?? linux.seccomp },
  };
  const needed = [policy.files, policy.network, policy.mounts].some(denies);
  if (!needed) return { config, ...notes };
  // A task has one profile, so a bundle's own leaves no room for this one.
  const obstacle = process.apparmorProfile
    ? "the bundle's apparmorProfile takes its place"
    : host.noAppArmor;
  if (obstacle === undefined) {
    const apparmor = exportAppArmor(policy, profileName, true, notes.warnings);
    const confined = { ...config.process, apparmorProfile: profileName };
    return { config: { ...config, process: confined }, apparmor, ...notes };
  }
  notes.warnings.push({ message: `AppArmor is not used, since ${obstacle}` });
  const masked = withPathMounts({ ...blueprint, config }, policy, host, notes);
  for (const kind of ['network', 'mounts'] as const) nameDenials(kind, policy[kind], notes);
  return { config: masked, ...notes };
}

function lostFilter({ config, origin }: Blueprint, { noSeccomp }: HostSupport): Warning[] {
  if (!config.linux.seccomp || noSeccomp === undefined) return [];
  return [{ message: `linux.seccomp needs seccomp, and ${noSeccomp}`, origin }];
}

function capped(
  sets: RuntimeConfig['process']['capabilities'] = {},
  { capabilities: { ceiling } }: Policy,
): RuntimeConfig['process']['capabilities'] {
  // The bounding set is always written, so that no runtime chooses its own.
  const entries = Object.entries({ bounding: [], ...sets }).map(([set, names]) => [
    set,
    capNames(capSet(names.flatMap((name) => parseCapability(name) ?? [])) & ceiling),
  ]);
  return Object.fromEntries(entries) as typeof sets;
}

function seccompOf(
  vki: Policy,
  base: Policy | undefined,
  host: HostSupport,
  { unenforced, warnings }: Notes,
): RuntimeConfig['linux']['seccomp'] {
  const { syscalls } = vki;
  const denials = syscalls.rules.filter(({ action }) => !permits(action));
  if (permits(syscalls.default) && denials.length === 0 && !logs(syscalls)) return undefined;
  if (host.noSeccomp !== undefined) {
    const message = `syscall rules need seccomp, and ${host.noSeccomp}`;
    const origins = permits(syscalls.default) ? [] : [syscalls.defaultOrigin];
    const places = [...origins, ...denials.map(({ origin }) => origin)];
    const distinct = new Map(places.map((origin) => [`${origin.file}:${origin.line}`, origin]));
    for (const origin of distinct.values()) unenforced.push({ message, origin });
    return undefined;
  }
  // runc passes over a name that libseccomp lacks, and the call then gets the default.
  for (const { name, origin } of permits(syscalls.default) ? denials : []) {
    if ((syscallNumber(name, host.arch) ?? 0) <= host.lastSeccompCall) continue;
    unenforced.push({ message: `the runtime's libseccomp may not know ${name}`, origin });
  }
  // The baseline goes in first: once stacked, the vKI's default reads as a written denial.
  const startable = withBaseline(vki, 'runc', warnings);
  return exportSeccomp(base ? stackPolicies(base, startable) : startable, warnings);
}

function logs({ default: fallback, rules }: SyscallPolicy): boolean {
  return fallback.kind === 'log' || rules.some(({ action }) => action.kind === 'log');
}

function nameDenials(kind: string, ruleSet: AnyRules, { unenforced }: Notes): void {
  if (ruleSet.default === 'deny') {
    const message = `denying ${kind} by default needs AppArmor`;
    unenforced.push({ message, origin: ruleSet.defaultOrigin });
  }
  for (const { effect, origin } of ruleSet.rules) {
    if (effect === 'deny') unenforced.push({ message: `a rule on ${kind} needs AppArmor`, origin });
  }
}

function withPathMounts(
  { config, root }: Blueprint,
  policy: Policy,
  { kernelFile }: HostSupport,
  notes: Notes,
): RuntimeConfig {
  const { mounts = [], linux } = config;
  const { sealed, masked, readonly, unenforced } = pathMounts(policy.files, {
    root: root.tree,
    mountpoints: mounts.map(({ destination }) => posix.resolve('/', destination)),
    ceiling: policy.capabilities.ceiling,
    kernelFile,
  });
  notes.unenforced.push(...unenforced);
  // A masked file would open and read as empty. A device on a nodev mount gives EACCES, to root too.
  const seal = { type: 'bind', source: '/dev/null', options: ['bind', 'ro', 'nosuid', 'nodev'] };
  return {
    ...config,
    mounts: [...mounts, ...sealed.map((destination) => ({ destination, ...seal }))],
    linux: {
      ...linux,
      maskedPaths: [...(linux.maskedPaths ?? []), ...masked],
      readonlyPaths: [...(linux.readonlyPaths ?? []), ...readonly],
    },
  };
}
