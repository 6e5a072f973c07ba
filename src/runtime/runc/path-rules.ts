/**
 * File rules on a host without AppArmor. A mount can stand in for a denial only where it refuses
 * the same accesses to the same files, so each rule either gets one or is given back with the cause.
 */
import { Access, accessLetters, type AccessMask } from '../../abi/access.js';
import { decodeBytes } from '../../abi/bytes.js';
import { capRaised, type CapSet } from '../../abi/capabilities.js';
import type { Warning } from '../../input/errors.js';
import { isDirectory, isFile } from '../../input/image/file-type.js';
import type { ImageNode } from '../../input/image/image.js';
import { type Glob, parseGlob } from '../../vki/policy/glob.js';
import type { FileRule, RuleSet } from '../../vki/policy/policy.js';

export interface PathMounts {
  /** Files that no open may succeed on. */
  readonly sealed: string[];
  readonly masked: string[];
  readonly readonly: string[];
  readonly unenforced: Warning[];
}

export interface PathSetting {
  readonly root: ImageNode;
  readonly mountpoints: readonly string[];
  readonly ceiling: CapSet;
  /** What the kernel has at a path in /proc or /sys. */
  readonly kernelFile: (path: string) => 'file' | 'directory' | 'other';
}

/** One file, or everything beneath a directory. */
interface Target {
  readonly path: string;
  readonly beneath: boolean;
}

type Outcome = 'sealed' | 'masked' | 'readonly' | { readonly cause: string };

const MAX_ALTERNATIVES = 256;
const WRITE = Access.WRITE | Access.APPEND;

export function pathMounts(files: RuleSet<FileRule>, setting: PathSetting): PathMounts {
  const mounts: PathMounts = { sealed: [], masked: [], readonly: [], unenforced: [] };
  if (files.default === 'deny') {
    const message = 'denying files by default needs AppArmor';
    mounts.unenforced.push({ message, origin: files.defaultOrigin });
  }
  const denials = files.rules
    .filter(({ effect }) => effect === 'deny')
    .map((rule) => ({ rule, targets: rule.owner ? undefined : targetsOf(rule) }));
  // `deny r` and `deny w` on one path make a `deny rw`.
  const denied = new Map<string, AccessMask>();
  const key = ({ path, beneath }: Target): string => (beneath ? `${path}/` : path);
  for (const { rule, targets = [] } of denials) {
    for (const each of targets) denied.set(key(each), (denied.get(key(each)) ?? 0) | rule.access);
  }

  for (const { rule, targets } of denials) {
    let cause = rule.owner ? 'a mount cannot tell owners apart' : undefined;
    if (!targets) cause ??= 'a mount covers only one file, or a whole directory';
    for (const target of targets ?? []) {
      const outcome = mountFor(target, denied.get(key(target)) ?? 0, setting);
      if (typeof outcome === 'object') cause ??= outcome.cause;
      else if (!mounts[outcome].includes(target.path)) mounts[outcome].push(target.path);
    }
    if (cause === undefined) continue;
    const message = `"deny ${accessLetters(rule.access)} ${rule.path}" needs AppArmor: ${cause}`;
    mounts.unenforced.push({ message, origin: rule.origin });
  }
  return mounts;
}

/** Whether `path` is `directory` or lies beneath it. */
export function isWithin(path: string, directory: string): boolean {
  return path === directory || path.startsWith(directory.replace(/\/?$/, '/'));
}

function mountFor(target: Target, denied: AccessMask, setting: PathSetting): Outcome {
  const { path, beneath } = target;
  const { root, mountpoints, ceiling, kernelFile } = setting;
  for (const capability of ['CAP_SYS_ADMIN', 'CAP_DAC_READ_SEARCH'] as const) {
    if (capRaised(ceiling, capability)) return { cause: `${capability} can get past a mount` };
  }
  const hides = (denied & Access.READ) !== 0;
  if ((denied & WRITE) !== WRITE || (!hides && (denied & ~(WRITE | Access.LINK)) !== 0)) {
    return { cause: 'a mount can refuse only w, or r and w together' };
  }

  const inner = mountpoints.find((each) => each !== path && isWithin(each, path));
  if (inner && !hides) return { cause: `${inner} is a mount of its own` };
  const outer = mountpoints.findLast((each) => isWithin(path, each));
  const kind = beneath ? 'directory' : 'file';
  if (outer === '/proc' || outer === '/sys') {
    if (kernelFile(path) !== kind) {
      return { cause: `${path} is not a fixed ${kind} of this kernel` };
    }
    return hides ? 'masked' : 'readonly';
  }
  if (outer) return { cause: `${path} is on the mount at ${outer}` };

  const node = path
    .split('/')
    .slice(1)
    .reduce<ImageNode | undefined>((parent, name) => parent?.children().get(name), root);
  if (!node || !(beneath ? isDirectory(node) : isFile(node))) {
    return { cause: `the root filesystem has no ${kind} ${path} that is reached without a link` };
  }
  if (!hides) return 'readonly';
  if (!(denied & Access.EXEC) && holdsProgram(node)) {
    return { cause: 'a mount would also refuse to execute it' };
  }
  return beneath ? 'masked' : 'sealed';
}

function holdsProgram(node: ImageNode): boolean {
  return isFile(node)
    ? (node.mode & 0o111) !== 0
    : [...node.children().values()].some(holdsProgram);
}

/** Undefined unless the glob is a list of plain paths and `DIR/**`. */
function targetsOf({ path: glob, origin }: FileRule): Target[] | undefined {
  const [, directory] = /^(.+)\/(?:\*\*|\{,\*\*\}|\{\*\*,\})$/s.exec(glob) ?? [];
  const paths = spellings(parseGlob(directory ?? glob, origin))?.map((bytes) =>
    decodeBytes(Buffer.from(bytes)),
  );
  if (!paths?.every((path) => /^(\/[^/]+)+$/.test(path))) return undefined;
  return paths.map((path) => ({ path, beneath: directory !== undefined }));
}

function spellings(glob: Glob): number[][] | undefined {
  let found: number[][] = [[]];
  for (const part of glob) {
    if (part.kind === 'byte') {
      for (const bytes of found) bytes.push(part.byte);
      continue;
    }
    if (part.kind !== 'choice') return undefined;
    const branches = part.branches.map(spellings);
    if (!branches.every((branch) => branch !== undefined)) return undefined;
    const tails = branches.flat();
    if (found.length * tails.length > MAX_ALTERNATIVES) return undefined;
    found = found.flatMap((head) => tails.map((tail) => [...head, ...tail]));
  }
  return found;
}
