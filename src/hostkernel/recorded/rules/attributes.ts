/** Recorded calls that read or change a file's owner, mode and times. */
import * as fs from '../../../abi/constants/fs.js';
import { numberIn, type Value } from '../../../trace/record.js';
import { MAY_WRITE } from '../../fs/permission.js';
import { fieldOf, itemsOf } from '../../syscalls/call.js';
import type { SyscallRow } from '../../syscalls/row.js';
import { isMember } from '../cred.js';
import type { KnownFile } from '../files/known-file.js';
import { checkMode, checkOwner } from '../files/permission.js';
import { learnDirectory, type Place } from '../files/place.js';
import type { Step } from '../step.js';
import { idArgument } from './credentials.js';

/** The stat and access families. `next` is the argument after the path. */
export function look(step: Step, { name }: SyscallRow, place: Place, next: number): void {
  const { file } = place;
  if (!file) return;
  file.unseen = false;
  if (name.includes('access')) checkMode(step, file, step.flags(next) & 7);
  else if (name === 'statx') learnStatus(step, place, step.arg(4), 'stx');
  else if (name.includes('stat')) learnStatus(step, place, step.arg(next), 'st');
}

export function changeMode(
  step: Step,
  file: KnownFile | undefined,
  mode: number | undefined,
): void {
  checkOwner(step, file, 'changes the mode of');
  const gid = file?.facts.gid;
  if ((mode ?? 0) & fs.S_ISGID && (gid === undefined || !isMember(step.cred, gid))) {
    const reason = `sets the set-group-id bit on ${file?.path ?? 'a file'}, of a group that`;
    if (gid === undefined) step.suspect('CAP_FSETID', `${reason} is not known`);
    else if (step.cred.effective) step.need('CAP_FSETID', `${reason} it is not in`);
  }
  file?.learn({ mode: mode === undefined ? undefined : mode & 0o7777, assumed: false });
}

/** chown_ok and chgrp_ok: an owner may name itself, and the file's group or one of its own. */
export function changeOwner(step: Step, file: KnownFile | undefined, first: number): void {
  const [uid, gid] = [idArgument(step, first), idArgument(step, first + 1)];
  const { cred } = step;
  const { uid: owner, gid: group } = file?.facts ?? {};
  const name = file?.path ?? 'a file';
  if (uid === -1 && gid === -1) return;
  if (uid === undefined || gid === undefined) {
    step.suspect('CAP_CHOWN', `gives ${name} to an owner that the trace does not show`);
  } else if (uid !== -1 && uid !== cred.uid.fs) {
    step.need('CAP_CHOWN', `gives ${name} to uid ${uid}`);
  } else if (owner === undefined) {
    step.suspect('CAP_CHOWN', `sets the owner or group of ${name}, whose owner is not known`);
  } else if (owner !== cred.uid.fs) {
    if (cred.effective) {
      step.need('CAP_CHOWN', `sets the owner or group of ${name}, which belongs to uid ${owner}`);
    }
  } else if (gid !== -1 && gid !== group && !isMember(cred, gid) && cred.effective) {
    step.need('CAP_CHOWN', `gives ${name} to group ${gid}, which it is not in`);
  }
  // Clearing the set-id bits is a change of mode.
  if (!file?.isDirectory && (file?.facts.mode ?? 0) & (fs.S_ISUID | fs.S_ISGID)) {
    checkOwner(step, file, 'clears the set-id bits of');
  }
  file?.learn({ uid: uid === -1 ? owner : uid, gid: gid === -1 ? group : gid });
}

/** Setting the times to now takes only the right to write; any other time takes ownership. */
export function changeTimes(step: Step, file: KnownFile | undefined, index: number): void {
  const isNow = (time: Value): boolean =>
    (numberIn(time) ?? numberIn(fieldOf(time, 'tv_nsec'))) === fs.UTIME_NOW;
  const now = step.int(index) === 0 || itemsOf(step.arg(index))?.every(isNow);
  if (!now) checkOwner(step, file, 'sets the times of');
  else if (file?.facts.uid !== step.cred.uid.fs) checkMode(step, file, MAY_WRITE);
}

/** What the run itself saw outranks the image, which a volume may have covered. */
function learnStatus(step: Step, place: Place, status: Value | undefined, prefix: string): void {
  const field = (name: string): number | undefined =>
    numberIn(fieldOf(status, `${prefix}_${name}`));
  const { file } = place;
  const bits = field('mode');
  if (!file || bits === undefined) return;
  const [type, mode] = [bits & fs.S_IFMT, bits & 0o7777];
  if (type === fs.S_IFDIR) learnDirectory(step, place);
  // Where a link leads is not known, so it says nothing of what later calls will reach through it.
  if (type === fs.S_IFLNK) return;
  const { facts } = file;
  const other = file.image !== undefined && (facts.type !== type || facts.mode !== mode);
  const { uid, gid } = other ? { uid: undefined, gid: undefined } : facts;
  if (other) file.image = undefined;
  file.learn({ type, mode, uid: field('uid') ?? uid, gid: field('gid') ?? gid, assumed: false });
}
