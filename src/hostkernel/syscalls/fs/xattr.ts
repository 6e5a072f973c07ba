/** Extended attributes, as tmpfs has them in Linux 6.1: `trusted.` and `security.` but no `user.`. */
import { encodeBytes } from '../../../abi/bytes.js';
import { S_ISVTX, XATTR_CREATE, XATTR_REPLACE, XATTR_SIZE_MAX } from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { capable, capableQuietly, nsCapable } from '../../cred/capable.js';
import { XATTR_CAPABILITY } from '../../fs/attributes.js';
import type { Path } from '../../fs/mount.js';
import {
  capableOnInode,
  inodePermission,
  MAY_READ,
  MAY_WRITE,
  ownerOrCapable,
} from '../../fs/permission.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows, type ArgKind, type RowSpec } from '../row.js';
import { onTarget } from './paths.js';

export const xattrRows = defineRows('files', {
  ...threeForms('setxattr', ['string', 'in', 'size', 'flags'], setXattr, true),
  ...threeForms('getxattr', ['string', 'out', 'size'], getXattr, false),
  ...threeForms('listxattr', ['out', 'size'], listXattrs, false),
  ...threeForms('removexattr', ['string'], removeXattr, true),
});

/** The call by path, by path without following a link, and by descriptor. */
function threeForms(
  name: string,
  rest: ArgKind[],
  act: (call: Call, path: Path) => Outcome,
  changes: boolean,
): Record<string, RowSpec> {
  const handler = onTarget((call, path) => {
    if (call.name.startsWith('f') && !call.task.files.get(call.int(0))) return 'EBADF';
    return act(call, path);
  });
  const common: Omit<RowSpec, 'args'> = {
    capabilities: changes ? ['CAP_SYS_ADMIN', 'CAP_SETFCAP'] : ['CAP_SYS_ADMIN'],
    caveat: 'As on tmpfs: no `user.` attributes. Access control lists are not modelled.',
    handler,
  };
  const look = { use: 'look', access: 0 } as const;
  return {
    [name]: { args: ['path', ...rest], paths: [{ path: 0, ...look }], ...common },
    [`l${name}`]: {
      args: ['path', ...rest],
      paths: [{ path: 0, noFollow: true, ...look }],
      ...common,
    },
    [`f${name}`]: { args: ['fd', ...rest], paths: [{ fd: 0, ...look }], ...common },
  };
}

function setXattr(call: Call, path: Path): Outcome {
  const { task } = call;
  const name = call.string(1);
  const badFlags = call.int(4) & ~(XATTR_CREATE | XATTR_REPLACE) ? 'EINVAL' : undefined;
  const invalid = task.kernel.text.mnt_want_write(task, path) ?? badFlags ?? checkXattrName(name);
  if (invalid || name === undefined) return invalid ?? 'EFAULT';
  if (call.ulong(3) > XATTR_SIZE_MAX) return 'E2BIG';
  const value = call.bytes(2, call.uint(3));
  if (!value) return 'EFAULT';
  if (name === XATTR_CAPABILITY && value.length > 0 && !isCapabilityValue(value)) return 'EINVAL';
  const refusal = mayUseXattr(task, path, name, MAY_WRITE);
  if (refusal) return refusal;
  const xattrs = (path.dentry.inode.xattrs ??= new Map<string, Uint8Array>());
  if (call.int(4) & (xattrs.has(name) ? XATTR_CREATE : XATTR_REPLACE)) {
    return xattrs.has(name) ? 'EEXIST' : 'ENODATA';
  }
  xattrs.set(name, value);
  return 0;
}

function getXattr(call: Call, path: Path): Outcome {
  const name = call.string(1);
  const refusal = checkXattrName(name) ?? mayUseXattr(call.task, path, name ?? '', MAY_READ);
  const value = refusal ?? path.dentry.inode.xattrs?.get(name ?? '') ?? 'ENODATA';
  return isErrno(value) ? value : copyOut(call, 2, value);
}

function listXattrs(call: Call, { dentry }: Path): Outcome {
  const names = [...(dentry.inode.xattrs?.keys() ?? [])].filter(
    (name) => !name.startsWith('trusted.') || capableQuietly(call.task, 'CAP_SYS_ADMIN'),
  );
  return copyOut(
    call,
    1,
    encodeBytes(
      names
        .reverse()
        .map((name) => `${name}\0`)
        .join(''),
    ),
  );
}

function removeXattr(call: Call, path: Path): Outcome {
  const { task } = call;
  const name = call.string(1);
  return (
    task.kernel.text.mnt_want_write(task, path) ??
    checkXattrName(name) ??
    mayUseXattr(task, path, name ?? '', MAY_WRITE) ??
    (path.dentry.inode.xattrs?.delete(name ?? '') ? 0 : 'ENODATA')
  );
}

/** A size of 0 asks how much room is needed. */
function copyOut(call: Call, buffer: number, value: Uint8Array): Outcome {
  const room = call.ulong(buffer + 1);
  if (room === 0n || value.length === 0) return value.length;
  if (room < value.length) return 'ERANGE';
  if (call.isNull(buffer)) return 'EFAULT';
  call.data = value;
  return value.length;
}

function checkXattrName(name: string | undefined): Errno | undefined {
  if (name === undefined) return 'EFAULT';
  return name === '' || encodeBytes(name).length > 255 ? 'ERANGE' : undefined;
}

/** Revision 2 of the format has 20 bytes, and revision 3 has 24. */
function isCapabilityValue(value: Uint8Array): boolean {
  return (value.length === 20 && value[3] === 2) || (value.length === 24 && value[3] === 3);
}

/** xattr_permission, cap_inode_setxattr and xattr_resolve_name. */
function mayUseXattr(task: Task, path: Path, name: string, mask: number): Errno | undefined {
  const { inode } = path.dentry;
  const writes = mask === MAY_WRITE;
  const hidden = writes ? 'EPERM' : 'ENODATA';
  const [, space = '', rest] = /^(security|system|trusted|user)\.([^]*)/.exec(name) ?? [];
  if (space === 'trusted' && !capable(task, 'CAP_SYS_ADMIN')) return hidden;
  if (space === 'security' && writes) {
    const allowed =
      name === XATTR_CAPABILITY
        ? capableOnInode(task, inode, 'CAP_SETFCAP')
        : nsCapable(task, inode.sb.userNamespace, 'CAP_SYS_ADMIN');
    if (!allowed) return 'EPERM';
  }
  if (space === 'user') {
    if (!inode.isRegular && !inode.isDirectory) return hidden;
    if (writes && inode.isDirectory && inode.mode & S_ISVTX && !ownerOrCapable(task, inode)) {
      return 'EPERM';
    }
  }
  const refusal = space === 'user' || space === '' ? inodePermission(task, path, mask) : undefined;
  if (refusal) return refusal;
  // sysfs and cgroupfs could hold these attributes, and have none.
  const onKernfs = inode.sb.isPseudo && inode.sb.type !== 'proc';
  if (onKernfs && !writes && space !== '' && space !== 'system') return 'ENODATA';
  if (space === 'user' || space === '') return 'EOPNOTSUPP';
  if (inode.sb.type !== 'tmpfs') return 'EOPNOTSUPP';
  if (space === 'system') {
    return !writes && rest?.startsWith('posix_acl_') ? 'ENODATA' : 'EOPNOTSUPP';
  }
  return rest === '' ? 'EINVAL' : undefined;
}
