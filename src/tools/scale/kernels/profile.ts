/** A kernel's lock profile: which locks each syscall takes. Three come built in. */
import { existsSync } from 'node:fs';
import { isSyscallOfAnyArch, syscallNames } from '../../../abi/syscalls.js';
import type { LockKind } from '../../../hostkernel/locks/kinds.js';
import { type Document, documentOf, loadDocument } from '../../../input/document.js';
import { InputError } from '../../../input/errors.js';
import { validate } from '../../../input/schema.js';
import { unknownWord } from '../../../input/suggest.js';
import type { CallShape, Subject } from './call-shape.js';
import freebsd from './freebsd.json' with { type: 'json' };
import linux from './linux-2.6.json' with { type: 'json' };
import solaris from './solaris.json' with { type: 'json' };

export interface KernelProfile {
  readonly name: string;
  readonly description?: string;
  readonly locks: Readonly<Record<string, LockClass>>;
  readonly calls: readonly CallRule[];
}

export interface LockClass {
  readonly kind: LockKind;
  readonly protects?: string;
  /** Only the threads of one process share it. */
  readonly perProcess?: boolean;
}

export interface CallRule {
  readonly names: readonly string[];
  readonly on?: readonly Subject[];
  readonly takes: readonly LockUse[];
}

export interface LockUse {
  readonly lock: string;
  readonly site?: string;
  readonly times?: number;
}

const BUILT_IN = new Map<string, unknown>([
  ['linux-2.6', linux],
  ['solaris', solaris],
  ['freebsd', freebsd],
]);

const KERNEL_NAMES = [...BUILT_IN.keys()];

/** The profiles of a comma-separated list; `all` is every built-in one. */
export function loadKernelProfiles(list: string): KernelProfile[] {
  const words = list.split(',').map((word) => word.trim());
  const names = new Set(words.flatMap((word) => (/^all$/i.test(word) ? KERNEL_NAMES : word)));
  const profiles = [...names].map(loadKernelProfile);
  if (new Set(profiles.map(({ name }) => name)).size === profiles.length) return profiles;
  throw new InputError('two of the kernels have the same name; change the name in one profile');
}

export function kernelProfileOf(document: Document): KernelProfile {
  const profile = validate<KernelProfile>(document, 'kernel-locks');
  profile.calls.forEach(({ names, takes }, rule) => {
    names.forEach((name, index) => {
      if (isSyscallOfAnyArch(name)) return;
      document.fail(['calls', rule, 'names', index], unknownWord('syscall', name, syscallNames()));
    });
    takes.forEach(({ lock }, index) => {
      if (Object.hasOwn(profile.locks, lock)) return;
      const reason = unknownWord('lock', lock, Object.keys(profile.locks));
      document.fail(['calls', rule, 'takes', index, 'lock'], reason);
    });
  });
  return profile;
}

/** Every acquisition that one call makes, in order. */
export function locksTaken({ calls }: KernelProfile, { name, on }: CallShape): LockUse[] {
  return calls
    .filter((rule) => rule.names.includes(name) && (rule.on?.includes(on) ?? true))
    .flatMap(({ takes }) => takes.flatMap((use) => Array<LockUse>(use.times ?? 1).fill(use)));
}

/** A built-in profile by its name, or one in a YAML or JSON file. */
function loadKernelProfile(nameOrPath: string): KernelProfile {
  const name = nameOrPath.toLowerCase();
  const builtIn = BUILT_IN.get(name === 'linux' ? 'linux-2.6' : name);
  if (builtIn) return kernelProfileOf(documentOf(builtIn, name));
  if (/[/.]|^-$/.test(name) || existsSync(nameOrPath)) {
    return kernelProfileOf(loadDocument(nameOrPath));
  }
  throw new InputError(unknownWord('kernel', nameOrPath, KERNEL_NAMES));
}
