/** The working directory, the root, and reading directories. */
import { encodeBytes } from '../../../abi/bytes.js';
import { PATH_MAX } from '../../../abi/constants/fs.js';
import type { Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import { pathName } from '../../fs/d-path.js';
import type { Path } from '../../fs/mount.js';
import type { OpenFile } from '../../fs/open-file.js';
import { inodePermission, MAY_EXEC } from '../../fs/permission.js';
import type { Call, Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { onTarget } from './paths.js';

const sysChdir = onTarget((call, path) => mayEnter(call, path) ?? void (call.task.fs.cwd = path));

export const directoryRows = defineRows('files', {
  chdir: { args: ['path'], paths: [{ path: 0, use: 'enter', access: 0 }], handler: sysChdir },
  fchdir: { args: ['fd'], paths: [{ fd: 0, use: 'enter', access: 0 }], handler: sysChdir },
  chroot: {
    args: ['path'],
    paths: [{ path: 0, use: 'enter', access: 0 }],
    capabilities: ['CAP_SYS_CHROOT'],
    handler: onTarget(chroot),
  },
  getcwd: { args: ['out', 'size'], handler: sysGetcwd },
  getdents: { args: ['fd', 'out', 'size'], handler: sysGetdents },
  getdents64: { args: ['fd', 'out', 'size'], handler: sysGetdents },
});

function mayEnter({ task }: Call, path: Path): Errno | undefined {
  return path.dentry.inode.isDirectory ? inodePermission(task, path, MAY_EXEC) : 'ENOTDIR';
}

function chroot(call: Call, path: Path): Errno | undefined {
  const { task } = call;
  const refusal = mayEnter(call, path);
  if (refusal) return refusal;
  if (!nsCapable(task, task.cred.userNamespace, 'CAP_SYS_CHROOT')) return 'EPERM';
  task.fs.root = path;
  return undefined;
}

function sysGetcwd(call: Call): Outcome {
  const { cwd, root } = call.task.fs;
  if (cwd.dentry.unlinked) return 'ENOENT';
  const { name, reachable } = pathName(cwd, root);
  const bytes = encodeBytes(reachable ? name : `(unreachable)${name}`);
  if (bytes.length >= PATH_MAX) return 'ENAMETOOLONG';
  if (bytes.length >= call.ulong(1)) return 'ERANGE';
  if (call.isNull(0)) return 'EFAULT';
  call.data = bytes;
  return bytes.length + 1;
}

/** The position counts entries. Both forms of record take the same room. */
function sysGetdents(call: Call): Outcome {
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  if (!file.inode.isDirectory) return 'ENOTDIR';
  const { dentry } = file.path;
  if (dentry.unlinked) return 'ENOENT';
  const remaining = namesLeft(file);

  const listed = [];
  let size = 0;
  for (const name of remaining) {
    const length = Math.ceil((20 + encodeBytes(name).length) / 8) * 8;
    if (size + length > call.uint(2)) break;
    size += length;
    listed.push(name);
  }
  if (remaining.length === 0) return 0;
  if (listed.length === 0) return 'EINVAL';
  if (call.isNull(1)) return 'EFAULT';
  file.position += BigInt(listed.length);
  const position = Number(file.position);
  const pastDots = position > 2 && !file.inode.pseudo;
  file.cursor = pastDots ? { position, names: remaining.slice(listed.length) } : undefined;
  call.output(1, listed);
  return size;
}

function namesLeft({ path: { dentry }, position, cursor }: OpenFile): string[] {
  if (cursor?.position === Number(position)) {
    return cursor.names.filter((name) => dentry.lookup(name));
  }
  const entries = dentry.list().map(({ name }) => name);
  // tmpfs lists the newest entry first.
  if (!dentry.inode.pseudo) entries.reverse();
  return ['.', '..', ...entries].slice(Number(position));
}
