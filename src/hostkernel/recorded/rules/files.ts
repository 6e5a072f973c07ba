/** Recorded calls on files that ask for more than the `paths` of their row can say. */
import { XATTR_CAPABILITY } from '../../fs/attributes.js';
import { MAY_READ, MAY_WRITE } from '../../fs/permission.js';
import { lookUp } from '../files/lookup.js';
import { checkMode, checkOwner } from '../files/permission.js';
import { learnDirectory, placeOfFd, placeOfPath } from '../files/place.js';
import type { Rule, Rules, Step } from '../step.js';

const listsDirectory: Rule = (step) => learnDirectory(step, placeOfFd(step, 0));

/** A file of unknown kind was opened for reading only, and what programs sync that way is a directory. */
const syncs: Rule = (step) => {
  const place = placeOfFd(step, 0);
  if (place.readable) learnDirectory(step, place);
};

export const fileRules: Rules = {
  getdents: listsDirectory,
  getdents64: listsDirectory,
  fsync: syncs,
  fdatasync: syncs,
  umask(step) {
    step.thread.directories.umask = (step.int(0) ?? 0o022) & 0o777;
  },
  getcwd(step) {
    const { directories } = step.thread;
    const path = step.string(0);
    if (directories.cwdKnown || !path?.startsWith('/')) return;
    directories.cwd = lookUp(step.thread, directories.root, path).file ?? directories.cwd;
    directories.cwdKnown = true;
  },
  inotify_add_watch: (step) => checkMode(step, placeOfPath(step, step.string(1)).file, MAY_READ),
  setxattr: writesAttribute,
  lsetxattr: writesAttribute,
  fsetxattr: writesAttribute,
  removexattr: writesAttribute,
  lremovexattr: writesAttribute,
  fremovexattr: writesAttribute,
  getxattr: readsAttribute,
  lgetxattr: readsAttribute,
  fgetxattr: readsAttribute,
};

/** xattr_permission and cap_inode_setxattr */
function writesAttribute(step: Step): void {
  const name = step.string(1) ?? '';
  const file = step.places[0]?.file;
  const reason = `changes the attribute ${name}`;
  if (name === XATTR_CAPABILITY) step.need('CAP_SETFCAP', reason);
  else if (name.startsWith('trusted.')) step.need('CAP_SYS_ADMIN', reason);
  else if (name === 'security.selinux') checkOwner(step, file, 'relabels');
  else if (name.startsWith('security.')) step.suspect('CAP_SYS_ADMIN', reason);
  else if (name.startsWith('system.')) checkOwner(step, file, 'changes the ACL of');
  else checkMode(step, file, MAY_WRITE);
}

function readsAttribute(step: Step): void {
  const name = step.string(1) ?? '';
  if (name.startsWith('trusted.')) step.need('CAP_SYS_ADMIN', `reads the attribute ${name}`);
  else if (name.startsWith('user.')) checkMode(step, step.places[0]?.file, MAY_READ);
}
