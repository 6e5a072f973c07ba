/** Recorded calls that make or move names. */
import { Access } from '../../../abi/access.js';
import * as fs from '../../../abi/constants/fs.js';
import { MAY_EXEC, MAY_READ, MAY_WRITE } from '../../fs/permission.js';
import type { PathUse, SyscallRow } from '../../syscalls/row.js';
import type { KnownFile } from '../files/known-file.js';
import { checkMode, checkRemoval, grants } from '../files/permission.js';
import { needAccess, type Place } from '../files/place.js';
import type { Step } from '../step.js';

/** mkdir, mknod and symlink. `next` is the argument after the path. */
export function create(step: Step, { name }: SyscallRow, { file }: Place, next: number): void {
  if (name.startsWith('symlink')) {
    if (file) makeFile(step, file, fs.S_IFLNK, 0o777);
    return file?.learn({ target: step.string(0) });
  }
  const mode = step.int(next);
  const type = name.startsWith('mkdir') ? fs.S_IFDIR : (mode ?? 0) & fs.S_IFMT || fs.S_IFREG;
  const whiteout = type === fs.S_IFCHR && step.int(next + 1) === 0;
  if ((type === fs.S_IFCHR || type === fs.S_IFBLK) && !whiteout) {
    step.need('CAP_MKNOD', 'makes a device node');
  }
  if (file) makeFile(step, file, type, mode);
}

export function makeFile(
  step: Step,
  file: KnownFile,
  type: number,
  mode: number | undefined,
): void {
  const { parent } = file;
  const { cred, thread } = step;
  checkMode(step, parent, MAY_WRITE | MAY_EXEC);
  const inherits = (parent?.facts.mode ?? 0) & fs.S_ISGID;
  Object.assign(file, { made: true, unseen: false, image: undefined });
  file.learn({
    type,
    mode: mode === undefined ? undefined : mode & 0o7777 & ~thread.directories.umask,
    uid: cred.uid.fs,
    gid: inherits ? parent?.facts.gid : cred.gid.fs,
    target: undefined,
    assumed: false,
  });
}

export function link(step: Step, target: Place, place: Place): void {
  const [source, { file }] = [target.file, place];
  checkMode(step, file?.parent, MAY_WRITE | MAY_EXEC);
  if (!source || !file) return;
  // may_linkat, under the protected_hardlinks setting that distributions turn on.
  const { facts } = source;
  if (facts.uid !== step.cred.uid.fs && !grants(step.cred, facts, MAY_READ | MAY_WRITE)) {
    step.suspect('CAP_FOWNER', `links to ${source.path}, which it may not own`);
  }
  if (step.string(1) === '') {
    step.need('CAP_DAC_READ_SEARCH', 'links to a descriptor with AT_EMPTY_PATH');
  }
  Object.assign(file, { made: true, unseen: false, image: source.image });
  file.learn(facts);
  const { path } = source;
  const spelled = { linkTo: path, linkToSpelled: target.spelled };
  needAccess(step, place, Access.LINK, { kindUnknown: false, ...spelled });
}

export function rename(
  step: Step,
  uses: readonly [PathUse, PathUse],
  from: Place,
  to: Place,
): void {
  const [source, victim] = [from.file, to.file];
  const exchanges = step.record.name === 'renameat2' && (step.flags(4) & fs.RENAME_EXCHANGE) !== 0;
  if (source) checkRemoval(step, source);
  if (victim) checkRemoval(step, victim);
  // A directory's `..` is rewritten.
  if (source?.isDirectory && source.parent !== victim?.parent) checkMode(step, source, MAY_WRITE);
  needAccess(step, from, uses[0].access);
  if (!victim) return source?.remove();
  victim.learn({ type: exchanges ? victim.facts.type : source?.facts.type });
  victim.made = true;
  needAccess(step, to, exchanges ? uses[0].access : uses[1].access);
  if (source === victim) return;

  const [origin, destination] = [nameOf(source), nameOf(victim)];
  source?.remove();
  victim.remove();
  source?.moveTo(destination);
  if (exchanges) victim.moveTo(origin);
}

function nameOf(file: KnownFile | undefined): Pick<KnownFile, 'parent' | 'name'> {
  return { parent: file?.parent, name: file?.name ?? '' };
}
