/** Reads a seccomp profile as Docker and runc would apply it. */
import type { Arch } from '../../abi/arch.js';
import type { CapSet } from '../../abi/capabilities.js';
import { syscallNumber } from '../../abi/syscalls.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { validate } from '../../input/schema.js';
import { ENOSYS, permits, sameAction } from '../policy/action.js';
import { ruleOrigin } from '../policy/origin.js';
import type { Action, SyscallPolicy } from '../policy/policy.js';
import { readArchitectures } from './architectures.js';
import { applyPrecedence } from './precedence.js';
import type { SeccompProfile } from './profile.js';
import { readAction, readRule, warnOfUnknownKeys } from './read-rule.js';

/** What a profile's `includes` and `excludes` are evaluated against. */
export interface SeccompTarget {
  /** When absent: x86-64, unless the profile lists other architectures only. */
  readonly arch?: Arch | undefined;
  readonly capabilities: CapSet;
}

const KEYS = `defaultAction defaultErrnoRet defaultErrno architectures archMap flags listenerPath
  listenerMetadata baseProfileName syscalls comment`.split(/\s+/);

export function importSeccomp(
  document: Document,
  target: SeccompTarget,
  warnings: Warning[],
): { syscalls: SyscallPolicy; arch: Arch } {
  const profile = validate<SeccompProfile>(document, 'seccomp');
  warnOfUnknownKeys(document, profile, KEYS, warnings);
  warnOfUnmodelled(document, profile, warnings);
  const { arch, others } = readArchitectures(document, profile, target.arch, warnings);
  const defaultOrigin = ruleOrigin(document, ['defaultAction']);
  const action = readAction(
    document.at(['defaultAction']),
    {
      action: profile.defaultAction,
      errnoRet: profile.defaultErrnoRet,
      errno: profile.defaultErrno,
    },
    warnings,
  );
  const written = (profile.syscalls ?? []).flatMap((rule, index) =>
    readRule(document.at(['syscalls', index]), rule, { ...target, arch }, warnings),
  );
  const rules = applyPrecedence(written, action, warnings);
  const named = written.filter(({ active }) => active).map(({ rule }) => rule.name);
  const last = stubBoundary(action, named, arch);
  const dormant = written
    .filter(({ rule, awaits }) => awaits.length > 0 && permits(rule.action))
    .map(({ rule: { name, origin }, awaits }) => ({ name, origin, awaits }));
  const syscalls = {
    default: action,
    defaultOrigin,
    rules,
    ...(last && { enosysAfter: { name: last, origin: defaultOrigin } }),
    ...(others.length > 0 && { subArchitectures: others }),
    ...(dormant.length > 0 && { dormant }),
  };
  return { syscalls, arch };
}

/** Under a default that denies, runc answers ENOSYS above the highest call that a profile names. */
export function stubBoundary(
  defaultAction: Action,
  names: readonly string[],
  arch: Arch,
): string | undefined {
  if (permits(defaultAction) || sameAction(defaultAction, ENOSYS)) return undefined;
  let last: string | undefined;
  let highest = 0;
  for (const name of names) {
    const number = syscallNumber(name, arch) ?? 0;
    if (number > highest) [last, highest] = [name, number];
  }
  return last;
}

function warnOfUnmodelled(document: Document, profile: SeccompProfile, warnings: Warning[]): void {
  const warn = (key: string, message: string): void => {
    warnings.push({ message, origin: ruleOrigin(document, [key]) });
  };
  if (profile.flags?.length) {
    warn('flags', `filter flags change no verdict and are not kept: ${profile.flags.join(', ')}`);
  }
  if (profile.listenerPath) warn('listenerPath', 'the seccomp listener is not modelled');
  if (profile.baseProfileName) {
    const message = `the base profile ${profile.baseProfileName} lives in the cluster, so its calls are missing here`;
    warn('baseProfileName', message);
  }
}
