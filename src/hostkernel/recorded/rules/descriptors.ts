/** Recorded calls that copy, close, lock, map or control descriptors. */
import { Access } from '../../../abi/access.js';
import * as fs from '../../../abi/constants/fs.js';
import {
  MAP_ANONYMOUS,
  MAP_LOCKED,
  MAP_SHARED,
  PROT_EXEC,
  PROT_WRITE,
} from '../../../abi/constants/mm.js';
import { PIPE_MAX_SIZE } from '../../fs/pipe.js';
import { checkOwner } from '../files/permission.js';
import { needAccess, placeOfFd } from '../files/place.js';
import type { Rules, Step } from '../step.js';
import { checkIoctl } from './ioctl.js';
import { lockMemory } from './limits.js';

const LOCKS = [
  fs.F_SETLK,
  fs.F_SETLKW,
  fs.F_SETLK64,
  fs.F_SETLKW64,
  fs.F_OFD_SETLK,
  fs.F_OFD_SETLKW,
];

/** The calls that write to the descriptor in their first argument. */
export const WRITES = [
  'write',
  'pwrite64',
  'writev',
  'pwritev',
  'pwritev2',
  'sendfile',
  'fallocate',
];

export const descriptorRules: Rules = {
  ...Object.fromEntries(WRITES.map((name) => [name, write])),
  dup: (step) => duplicate(step, false),
  dup2: (step) => duplicate(step, false),
  dup3: (step) => duplicate(step, (step.flags(2) & fs.O_CLOEXEC) !== 0),
  close_range(step) {
    const { descriptors } = step.thread;
    const [first, last] = [step.flags(0) >>> 0, step.flags(1) >>> 0];
    for (const [fd, descriptor] of descriptors) {
      if (fd < first || fd > last) continue;
      if (step.flags(2) & fs.CLOSE_RANGE_CLOEXEC) {
        descriptors.set(fd, { ...descriptor, closeOnExec: true });
      } else descriptors.delete(fd);
    }
  },
  fcntl,
  ioctl: checkIoctl,
  mmap(step) {
    const [protection = 0, flags = 0] = [step.int(2), step.int(3)];
    if (flags & MAP_LOCKED) lockMemory(step);
    if (flags & MAP_ANONYMOUS) return;
    // A shared mapping writes to the file, for which opening it to append is not enough.
    const writes = protection & PROT_WRITE && flags & MAP_SHARED ? Access.WRITE : 0;
    const access = writes | (protection & PROT_EXEC ? Access.MMAP_EXEC : 0);
    if (access) needAccess(step, placeOfFd(step, 4), access, { kindUnknown: false });
  },
};

/** aa_file_perm */
function write(step: Step): void {
  const descriptor = step.thread.descriptors.get(step.int(0) ?? -1);
  if (descriptor?.writeUnchecked) needAccess(step, descriptor, Access.WRITE);
}

function duplicate(step: Step, closeOnExec: boolean): void {
  const { descriptors } = step.thread;
  const { returned } = step.record;
  const original = descriptors.get(step.int(0) ?? -1);
  if (returned === undefined) return;
  if (original) descriptors.set(returned, { ...original, closeOnExec });
  else descriptors.delete(returned);
}

function fcntl(step: Step): void {
  const [fd = -1, command = -1] = [step.int(0), step.int(1)];
  const { descriptors } = step.thread;
  const descriptor = descriptors.get(fd);
  if (command === fs.F_DUPFD || command === fs.F_DUPFD_CLOEXEC) {
    duplicate(step, command === fs.F_DUPFD_CLOEXEC);
  } else if (command === fs.F_SETFD && descriptor) {
    descriptors.set(fd, { ...descriptor, closeOnExec: (step.flags(2) & fs.FD_CLOEXEC) !== 0 });
  } else if (LOCKS.includes(command)) {
    const writes = step.field(2, 'l_type') === fs.F_WRLCK ? Access.WRITE : 0;
    needAccess(step, placeOfFd(step, 0), Access.LOCK | writes);
  } else if (command === fs.F_SETLEASE && descriptor?.file?.facts.uid !== step.cred.uid.fs) {
    step.suspect('CAP_LEASE', 'takes a lease on a file that it may not own');
  } else if (command === fs.F_SETPIPE_SZ && (step.int(2) ?? 0) > PIPE_MAX_SIZE) {
    step.suspect('CAP_SYS_RESOURCE', 'grows a pipe past the default of fs.pipe-max-size');
  } else if (command === fs.F_SETFL && descriptor?.file && step.flags(2) & fs.O_NOATIME) {
    checkOwner(step, descriptor.file, 'sets O_NOATIME on');
  }
}
