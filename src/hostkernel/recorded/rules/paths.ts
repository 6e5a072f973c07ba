/** What a call does to the files that it names, read from the `paths` of its row. */
import * as fs from '../../../abi/constants/fs.js';
import { MAY_EXEC, MAY_WRITE } from '../../fs/permission.js';
import type { PathUse, SyscallRow } from '../../syscalls/row.js';
import { checkMode, checkRemoval } from '../files/permission.js';
import { needAccess, placeOfFd, placeOfPath, type Place } from '../files/place.js';
import type { Step } from '../step.js';
import { changeMode, changeOwner, changeTimes, look } from './attributes.js';
import { execute } from './exec.js';
import { create, link, rename } from './names.js';
import { open, openFlags } from './open.js';

export function followPaths(step: Step, row: SyscallRow): void {
  if (!row.paths) return;
  step.places = row.paths.map((use) => placeOf(step, row, use));
  const [[first, second], [place, other]] = [row.paths, step.places];
  if (!first || !place) return;
  if (!second || !other) return useFile(step, row, first, place);
  if (first.use === 'linkTarget') return link(step, place, other);
  if (second.use === 'replace') return rename(step, [first, second], place, other);
  useFile(step, row, first, place);
  useFile(step, row, second, other);
}

/** A failed call needed only to get as far as its failure. */
export function followFailedPaths(step: Step, row: SyscallRow): void {
  for (const use of row.paths ?? []) placeOf(step, row, use, true);
}

function placeOf(step: Step, row: SyscallRow, use: PathUse, failed = false): Place {
  if (use.path === undefined || step.int(use.path) === 0) return placeOfFd(step, use.fd);
  const noFollow = stopsAtLink(step, row, use);
  return placeOfPath(step, step.string(use.path), use.fd, { noFollow, failed });
}

function stopsAtLink(step: Step, row: SyscallRow, use: PathUse): boolean {
  switch (use.use) {
    case 'open':
      return (openFlags(step, row, use) & fs.O_NOFOLLOW) !== 0;
    case 'linkTarget':
      return !(step.flags(use.flags) & fs.AT_SYMLINK_FOLLOW);
    case 'create':
    case 'mkdir':
    case 'remove':
    case 'rmdir':
    case 'replace':
      return true;
    default:
      return use.noFollow === true || (step.flags(use.flags) & fs.AT_SYMLINK_NOFOLLOW) !== 0;
  }
}

function useFile(step: Step, row: SyscallRow, use: PathUse, place: Place): void {
  const { file } = place;
  // Each of these calls has its own operands right after the argument that names the file.
  const next = (use.path ?? use.fd ?? 0) + 1;
  switch (use.use) {
    case 'open':
      return open(step, row, use, place);
    case 'execute':
      return execute(step, place);
    case 'create':
    case 'mkdir':
      create(step, row, place, next);
      break;
    case 'remove':
    case 'rmdir':
      return remove(step, use, place);
    case 'look':
      look(step, row, place, next);
      break;
    case 'enter':
      enter(step, row, place);
      break;
    case 'truncate':
      if (use.path !== undefined) checkMode(step, file, MAY_WRITE);
      break;
    case 'chmod':
      changeMode(step, file, step.int(next));
      break;
    case 'chown':
      changeOwner(step, file, next);
      break;
    case 'touch':
      changeTimes(step, file, next);
      break;
    default:
  }
  needAccess(step, place, use.access);
}

function remove(step: Step, use: PathUse, place: Place): void {
  const { file } = place;
  if (!file) return;
  if (use.use === 'rmdir' || step.flags(use.flags) & fs.AT_REMOVEDIR) {
    file.learn({ type: fs.S_IFDIR });
  }
  checkRemoval(step, file);
  needAccess(step, place, use.access, { kindUnknown: false });
  file.remove();
}

function enter(step: Step, { name }: SyscallRow, { file, spelled }: Place): void {
  const { directories } = step.thread;
  file?.learn({ type: fs.S_IFDIR });
  checkMode(step, file, MAY_EXEC);
  if (name === 'chroot') directories.root = file ?? directories.root;
  else if (name === 'chdir' || name === 'fchdir') {
    const cwdKnown = file !== undefined && step.assumed !== 'cwd';
    Object.assign(directories, { cwd: file ?? directories.root, cwdSpelled: spelled, cwdKnown });
  }
}
