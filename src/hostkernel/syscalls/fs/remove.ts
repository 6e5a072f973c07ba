/** unlink and rmdir. */
import { Access } from '../../../abi/access.js';
import { AT_REMOVEDIR } from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Dentry } from '../../fs/dentry.js';
import { isMountpoint } from '../../fs/mount-tree.js';
import { mayDelete, securityPath } from '../../fs/permission.js';
import { isOrdinary, lookupEntry, lookupParent, type LastComponent } from '../../fs/walk.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { pathArg, pathFlags } from './paths.js';

const removal = { access: Access.WRITE, noFollow: true };

export const removeRows = defineRows('files', {
  unlink: { args: ['path'], paths: [{ path: 0, use: 'remove', ...removal }], handler: sysUnlink },
  unlinkat: {
    args: ['dirfd', 'path', 'flags'],
    paths: [{ fd: 0, path: 1, flags: 2, use: 'remove', ...removal }],
    handler: (call) => {
      const flags = pathFlags(call);
      return flags & ~AT_REMOVEDIR ? 'EINVAL' : flags ? sysRmdir(call) : sysUnlink(call);
    },
  },
  rmdir: { args: ['path'], paths: [{ path: 0, use: 'rmdir', ...removal }], handler: sysRmdir },
});

function sysUnlink(call: Call): Outcome {
  const { task } = call;
  const last = lookupParent(task, pathArg(call));
  if (isErrno(last)) return last;
  const victim = isOrdinary(last) ? findVictim(task, last) : 'EISDIR';
  if (isErrno(victim)) return victim;
  if (last.trailingSlash) return victim.inode.isDirectory ? 'EISDIR' : 'ENOTDIR';
  const refusal =
    mayRemove(task, last, victim, false) ?? (victim.inode.pseudo ? 'EPERM' : undefined);
  return refusal ?? remove(task, victim);
}

function sysRmdir(call: Call): Outcome {
  const { task } = call;
  const last = lookupParent(task, pathArg(call));
  if (isErrno(last)) return last;
  if (!isOrdinary(last)) {
    return last.name === '..' ? 'ENOTEMPTY' : last.name === '.' ? 'EINVAL' : 'EBUSY';
  }
  const victim = findVictim(task, last);
  if (isErrno(victim)) return victim;
  const refusal = mayRemove(task, last, victim, true);
  if (refusal) return refusal;
  const { pseudo } = last.directory.dentry.inode;
  if (!pseudo) return remove(task, victim);
  const rmdir = 'rmdir' in pseudo.node ? pseudo.node.rmdir : undefined;
  return rmdir ? (rmdir({ task, ...pseudo.scope }, last.name) ?? 0) : 'EPERM';
}

function findVictim(task: Task, last: LastComponent): Dentry | Errno {
  return task.kernel.text.mnt_want_write(task, last.directory) ?? lookupEntry(last) ?? 'ENOENT';
}

function mayRemove(
  task: Task,
  { directory }: LastComponent,
  dentry: Dentry,
  asDirectory: boolean,
): Errno | undefined {
  return (
    securityPath(task, { mount: directory.mount, dentry }, Access.WRITE) ??
    mayDelete(task, directory, dentry, asDirectory)
  );
}

function remove(task: Task, victim: Dentry): Outcome {
  if (isMountpoint(task.namespaces.mnt, victim)) return 'EBUSY';
  if (victim.list().length > 0) return 'ENOTEMPTY';
  victim.unlink();
  return 0;
}
