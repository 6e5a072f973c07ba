/** File handles, which name an inode by its number and so reach past a bind mount's root. */
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_FOLLOW,
  O_DIRECTORY,
} from '../../../abi/constants/fs.js';
import { isErrno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import type { Dentry } from '../../fs/dentry.js';
import { unusedFd } from '../../fs/fd-table.js';
import { openFound } from '../../fs/open.js';
import { lookupPath } from '../../fs/walk.js';
import { bytesOf, fieldOf, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { buildOpenHow, installFile } from './open.js';
import { pathArg } from './paths.js';

const caveat =
  "A handle is ext4's: the inode number in four bytes, and four more that are ignored.";

export const handleRows = defineRows('files', {
  name_to_handle_at: {
    args: ['dirfd', 'path', 'pointer', 'out', 'flags'],
    paths: [{ fd: 0, path: 1, use: 'look', access: 0, noFollow: true }],
    caveat,
    handler: sysNameToHandleAt,
  },
  open_by_handle_at: {
    args: ['dirfd', 'in', 'flags'],
    capabilities: ['CAP_DAC_READ_SEARCH'],
    caveat,
    handler: sysOpenByHandleAt,
  },
});

const HANDLE_BYTES = 8;
const MAX_HANDLE_SZ = 128;

function sysNameToHandleAt(call: Call): Outcome {
  const flags = call.int(4);
  if (flags & ~(AT_SYMLINK_FOLLOW | AT_EMPTY_PATH)) return 'EINVAL';
  const path = lookupPath(call.task, pathArg(call), {
    noFollow: !(flags & AT_SYMLINK_FOLLOW),
    allowEmpty: (flags & AT_EMPTY_PATH) !== 0,
  });
  if (isErrno(path)) return path;
  if (path.mount.sb.type !== 'tmpfs') return 'EOPNOTSUPP';
  if (call.isNull(2)) return 'EFAULT';
  const room = numberOf(fieldOf(call.arg(2), 'handle_bytes'));
  if (room > MAX_HANDLE_SZ) return 'EINVAL';
  if (room < HANDLE_BYTES) return 'EOVERFLOW';
  const handle = Buffer.alloc(HANDLE_BYTES);
  handle.writeUInt32LE(path.dentry.inode.ino);
  call.output(2, {
    handle_bytes: HANDLE_BYTES,
    handle_type: 1,
    f_handle: handle.toString('latin1'),
  });
  call.output(3, [path.mount.id]);
  return 0;
}

function sysOpenByHandleAt(call: Call): Outcome {
  const { task } = call;
  if (!capable(task, 'CAP_DAC_READ_SEARCH')) return 'EPERM';
  if (call.isNull(1)) return 'EFAULT';
  const size = numberOf(fieldOf(call.arg(1), 'handle_bytes'));
  if (size === 0 || size > MAX_HANDLE_SZ) return 'EINVAL';
  const from = call.int(0) === AT_FDCWD ? task.fs.cwd : task.files.get(call.int(0))?.path;
  if (!from) return 'EBADF';
  const handle = Buffer.from(bytesOf(fieldOf(call.arg(1), 'f_handle'), 4) ?? [0, 0, 0, 0]);
  const { mount } = from;
  const dentry = mount.sb.type === 'tmpfs' && findInode(mount.sb.root, handle.readUInt32LE());
  if (!dentry) return 'ESTALE';
  const { flags } = buildOpenHow(call.int(2), 0);
  const fd = unusedFd(task);
  if (isErrno(fd)) return fd;
  if (flags & O_DIRECTORY && !dentry.inode.isDirectory) return 'ENOTDIR';
  return installFile(call, openFound(task, { mount, dentry }, flags), flags);
}

function findInode(root: Dentry, ino: number): Dentry | undefined {
  const pending = [root];
  for (const dentry of pending) {
    if (dentry.inode.ino === ino) return dentry;
    for (const child of dentry.children.values()) pending.push(child);
  }
  return undefined;
}
