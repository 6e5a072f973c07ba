/** A recorded open: the permission that it took, and the descriptor that it left. */
import { Access } from '../../../abi/access.js';
import * as fs from '../../../abi/constants/fs.js';
import { modeMask, openAccess } from '../../fs/open.js';
import { MAY_EXEC, MAY_WRITE } from '../../fs/permission.js';
import { fieldOf } from '../../syscalls/call.js';
import type { PathUse, SyscallRow } from '../../syscalls/row.js';
import type { KnownFile } from '../files/known-file.js';
import { checkMode, checkOwner } from '../files/permission.js';
import { needAccess, placeOfTarget, type Place } from '../files/place.js';
import { flagsIn, type Step } from '../step.js';
import { makeFile } from './names.js';
import { checkSpecialFile } from './special-files.js';

export function open(step: Step, row: SyscallRow, use: PathUse, named: Place): void {
  const { result, returned } = step.record;
  const flags = openFlags(step, row, use);
  const unnamed = (flags & fs.O_TMPFILE) === fs.O_TMPFILE;
  const shown = placeOfTarget(step, result.kind === 'value' ? result.target : undefined);
  const spelled = named.spelled;
  let place = shown && !unnamed ? { ...shown, spelled } : named;
  if (place.file && flags & fs.O_DIRECTORY) place.file.learn({ type: fs.S_IFDIR });
  if (place.file && unnamed) {
    // The kernel names such a file after its inode number.
    place = { file: place.file.child('#0', false), spelled: spelled && `${spelled}/#0` };
  }
  if (place.file && !(flags & fs.O_PATH)) {
    checkOpen(
      step,
      place.file,
      unnamed ? flags | fs.O_CREAT | fs.O_EXCL : flags,
      modeOf(step, row, use),
    );
    needAccess(step, place, openAccess(flags));
  }
  if (!place.file) needAccess(step, place, openAccess(flags));
  if (returned === undefined) return;
  const readable = (openAccess(flags) & Access.READ) !== 0;
  const closeOnExec = (flags & fs.O_CLOEXEC) !== 0;
  const writeUnchecked = (openAccess(flags) & (Access.APPEND | Access.WRITE)) === Access.APPEND;
  step.system.appends ||= writeUnchecked;
  const { file, vouched } = place;
  step.thread.open(
    returned,
    { file, spelled: place.spelled, vouched, readable, closeOnExec, writeUnchecked },
    step.record,
  );
}

export function openFlags(step: Step, { name }: SyscallRow, use: PathUse): number {
  if (name === 'creat') return fs.O_CREAT | fs.O_WRONLY | fs.O_TRUNC;
  return name === 'openat2' ? flagsIn(fieldOf(step.arg(2), 'flags')) : step.flags(use.flags);
}

function modeOf(step: Step, { name }: SyscallRow, { flags = 0 }: PathUse): number | undefined {
  return name === 'openat2' ? step.field(2, 'mode') : step.int(flags + 1);
}

function checkOpen(step: Step, file: KnownFile, flags: number, mode: number | undefined): void {
  if (flags & fs.O_CREAT && (flags & fs.O_EXCL || isAbsent(file))) {
    file.temporary = (flags & fs.O_EXCL) !== 0 && mode === 0o600;
    return makeFile(step, file, fs.S_IFREG, mode);
  }
  if (flags & fs.O_CREAT && file.unseen && file.facts.mode === undefined) {
    // It may have been made just now, or have been there all along.
    checkMode(step, file.parent, MAY_WRITE | MAY_EXEC);
    file.made = true;
    file.learn({ type: file.facts.type ?? fs.S_IFREG });
  }
  file.unseen = false;
  if (flags & fs.O_ACCMODE && file.facts.type === undefined) file.learn({ type: fs.S_IFREG });
  checkMode(step, file, modeMask(flags));
  checkSpecialFile(step, file);
  if (flags & fs.O_NOATIME) checkOwner(step, file, 'opens with O_NOATIME');
}

/** The image shows all that its directories hold, and a directory that the trace made began empty. */
function isAbsent({ unseen, parent, facts }: KnownFile): boolean {
  return (
    unseen && facts.type === undefined && (parent?.image !== undefined || parent?.made === true)
  );
}
