/** Finds the file that a recorded call names, and notes the accesses that file rules must allow. */
import { posix } from 'node:path';
import { Access, type AccessMask } from '../../../abi/access.js';
import { AT_FDCWD, S_IFDIR } from '../../../abi/constants/fs.js';
import type { FileNeed } from '../needs.js';
import type { Assumption, Step } from '../step.js';
import type { KnownFile } from './known-file.js';
import { depthOf, lookUp, MAX_DEPTH, type LookupOptions } from './lookup.js';
import { checkSearch } from './permission.js';

export interface Place {
  /** Undefined where the trace does not show which file it is. */
  readonly file: KnownFile | undefined;
  /** The absolute path as the trace spells it, where the image leads elsewhere. */
  readonly spelled?: string | undefined;
  /** The tracer itself gave the file's real path. */
  readonly vouched?: boolean | undefined;
  /** It is a descriptor that the trace opened for reading. */
  readonly readable?: boolean | undefined;
}

/** Walks `path` from the descriptor in argument `fd`, or without one from the working directory. */
export function placeOfPath(
  step: Step,
  path: string | undefined,
  fd?: number,
  options?: LookupOptions,
): Place {
  const { thread } = step;
  const start = path?.startsWith('/') ? { file: thread.directories.root } : placeOfFd(step, fd);
  if (path === '') return start;
  if (path === undefined) return unplaced(step, 'path', options);
  if (!start.file) return unplaced(step, 'descriptor', options);
  if (!options?.failed) learnDirectory(step, start);
  const { file, searched, personal, redirected } = lookUp(thread, start.file, path, options);
  if (!file && !personal) return unplaced(step, 'path', options);
  step.personal ||= personal;
  checkSearch(step, searched, options?.failed);
  const base = start.spelled ?? start.file.path;
  const differs = redirected || start.spelled !== undefined;
  return { file, spelled: differs ? posix.join(base, path) : undefined };
}

export function placeOfFd(step: Step, index: number | undefined): Place {
  const { descriptors, directories } = step.thread;
  const fd = step.int(index) ?? AT_FDCWD;
  const value = index === undefined ? undefined : step.arg(index);
  const shown = placeOfTarget(step, value?.kind === 'int' ? value.target : undefined);
  if (fd !== AT_FDCWD) {
    const tracked = descriptors.get(fd);
    return (shown && shown.file !== tracked?.file ? shown : tracked) ?? { file: undefined };
  }
  if (shown?.file) Object.assign(directories, { cwd: shown.file, cwdKnown: true });
  if (!directories.cwdKnown) step.assumed = 'cwd';
  return shown ?? { file: directories.cwd, spelled: directories.cwdSpelled };
}

/** What `strace -y` says a descriptor is. Its links are resolved, and it knows no chroot. */
export function placeOfTarget(step: Step, target: string | undefined): Place | undefined {
  if (target === undefined) return undefined;
  if (!target.startsWith('/') || target.startsWith('/memfd:')) return { file: undefined };
  const names = target.replace(/<(char|block) \d+:\d+>$| \(deleted\)$/, '').split('/');
  if (names.length > MAX_DEPTH) return undefined;
  const { root } = step.system.tree;
  const file = names.filter(Boolean).reduce((above, name) => above.child(name), root);
  return { file, vouched: true };
}

export function needAccess(
  step: Step,
  { file, spelled, vouched = false }: Place,
  access: AccessMask,
  more: Partial<FileNeed> = {},
): void {
  if (access === 0) return;
  if (!file) {
    // A link of the image leads to a descriptor, as a log file to /dev/stdout does.
    const facts = { isOwner: true, proven: false, kindUnknown: false, resolved: true };
    if (spelled) step.files.push({ path: spelled, access, ...facts });
    return;
  }
  const slash = (path: string): string =>
    path.replace(/(?<=.)\/$/, '') + (file.isDirectory && path !== '/' ? '/' : '');
  const { uid, type } = file.facts;
  step.files.push({
    path: slash(file.path),
    access,
    // An `owner` rule gets the benefit of the doubt.
    isOwner: uid === undefined || uid === step.cred.uid.fs,
    proven: step.record.returned !== undefined,
    kindUnknown: type === undefined,
    resolved: vouched || step.system.setting.image !== undefined,
    spelled: spelled === undefined ? undefined : slash(spelled),
    madeFrom: madeFrom(file),
    temporary: file.temporary,
    ...more,
  });
}

/**
 * A directory may be opened without O_DIRECTORY, and so be taken for a file until a later call
 * tells. Its rule is another than the file's, so the access is then asked for again.
 */
export function learnDirectory(step: Step, place: Place): void {
  if (!place.file || place.file.facts.type !== undefined) return;
  place.file.learn({ type: S_IFDIR });
  if (place.readable) needAccess(step, place, Access.READ);
}

function unplaced(step: Step, why: Assumption, { failed }: LookupOptions = {}): Place {
  if (!failed) {
    step.assumed = why;
    step.suspect('CAP_DAC_OVERRIDE', 'uses a file that the trace does not name');
  }
  return { file: undefined };
}

function madeFrom(file: KnownFile): number | undefined {
  let first: KnownFile | undefined;
  for (let at: KnownFile | undefined = file; at; at = at.parent) if (at.made) first = at;
  return first && depthOf(first);
}
