/** Recorded calls on files that ask for more than the `paths` of their row can say. */
import { Access } from '../../../abi/access.js';
import { MAY_READ, MAY_WRITE } from '../../fs/permission.js';
import { lookUp } from '../files/lookup.js';
import { checkMode, checkOwner } from '../files/permission.js';
import { learnDirectory, needAccess, placeOfFd, placeOfPath, type Place } from '../files/place.js';
import type { Rule, Rules, Step } from '../step.js';

type Finder = (step: Step) => Place;

const byPath: Finder = (step) => placeOfPath(step, step.string(0));
const byLink: Finder = (step) => placeOfPath(step, step.string(0), undefined, { noFollow: true });
const byFd: Finder = (step) => placeOfFd(step, 0);

const listsDirectory: Rule = (step) => learnDirectory(step, byFd(step));

/** A file of unknown kind was opened for reading only, and what programs sync that way is a directory. */
const syncs: Rule = (step) => {
  const place = byFd(step);
  if (place.readable) learnDirectory(step, place);
};

export const fileRules: Rules = {
  getdents: listsDirectory,
  getdents64: listsDirectory,
  fsync: syncs,
  flock: (step) => needAccess(step, byFd(step), Access.LOCK),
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
  setxattr: writesAttribute(byPath),
  lsetxattr: writesAttribute(byLink),
  fsetxattr: writesAttribute(byFd),
  removexattr: writesAttribute(byPath),
  lremovexattr: writesAttribute(byLink),
  fremovexattr: writesAttribute(byFd),
  getxattr: readsAttribute(byPath),
  lgetxattr: readsAttribute(byLink),
  fgetxattr: readsAttribute(byFd),
};

/** xattr_permission and cap_inode_setxattr */
function writesAttribute(find: Finder): Rule {
  return (step) => {
    const name = step.string(1) ?? '';
    const { file } = find(step);
    const reason = `changes the attribute ${name}`;
    if (name === 'security.capability') step.need('CAP_SETFCAP', reason);
    else if (name.startsWith('trusted.')) step.need('CAP_SYS_ADMIN', reason);
    else if (name === 'security.selinux') checkOwner(step, file, 'relabels');
    else if (name.startsWith('security.')) step.suspect('CAP_SYS_ADMIN', reason);
    else if (name.startsWith('system.')) checkOwner(step, file, 'changes the ACL of');
    else checkMode(step, file, MAY_WRITE);
  };
}

function readsAttribute(find: Finder): Rule {
  return (step) => {
    const name = step.string(1) ?? '';
    if (name.startsWith('trusted.')) step.need('CAP_SYS_ADMIN', `reads the attribute ${name}`);
    else if (name.startsWith('user.')) checkMode(step, find(step).file, MAY_READ);
  };
}
