/** umount2, pivot_root, and the capability check of the newer mount calls. */
import {
  MNT_DETACH,
  MNT_EXPIRE,
  MNT_FORCE,
  OPEN_TREE_CLONE,
  UMOUNT_NOFOLLOW,
} from '../../../abi/constants/mount.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import { pathName, ruledName } from '../../fs/d-path.js';
import { attachMount, detachMount } from '../../fs/mount-tree.js';
import { followMounts, samePath } from '../../fs/mount.js';
import { isInUse, mustStayWritable } from '../../fs/mount-users.js';
import { lookupPath } from '../../fs/walk.js';
import type { Task } from '../../task/task.js';
import { UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows, type ArgKind, type RowSpec } from '../row.js';
import { pathArg } from './paths.js';

const capabilities = ['CAP_SYS_ADMIN'] as const;

const privileged = (...args: ArgKind[]): RowSpec => ({
  args,
  capabilities,
  support: 'privilege',
  handler: (call) => mayMount(call.task) ?? UNMODELLED,
});

export const umountRows = defineRows('mounts', {
  umount2: {
    args: ['path', 'flags'],
    paths: [{ path: 0, use: 'look', access: 0 }],
    capabilities,
    caveat: 'MNT_EXPIRE is not modelled.',
    handler: sysUmount,
  },
  pivot_root: {
    args: ['path', 'path'],
    paths: [
      { path: 0, use: 'look', access: 0 },
      { path: 1, use: 'look', access: 0 },
    ],
    capabilities,
    handler: sysPivotRoot,
  },
  fsopen: privileged('string', 'flags'),
  fspick: privileged('dirfd', 'path', 'flags'),
  fsmount: privileged('fd', 'flags', 'flags'),
  move_mount: privileged('dirfd', 'path', 'dirfd', 'path', 'flags'),
  mount_setattr: privileged('dirfd', 'path', 'flags', 'in', 'size'),
  open_tree: {
    args: ['dirfd', 'path', 'flags'],
    capabilities,
    caveat: 'Only the capability check of OPEN_TREE_CLONE is made.',
    handler: (call) =>
      (call.int(2) & OPEN_TREE_CLONE ? mayMount(call.task) : undefined) ?? UNMODELLED,
  },
});

export function mayMount(task: Task): Errno | undefined {
  return nsCapable(task, task.namespaces.mnt.userNamespace, 'CAP_SYS_ADMIN') ? undefined : 'EPERM';
}

function sysUmount(call: Call): Outcome {
  const { task } = call;
  const flags = call.int(1);
  if (flags & ~(MNT_FORCE | MNT_DETACH | MNT_EXPIRE | UMOUNT_NOFOLLOW)) return 'EINVAL';
  const found = lookupPath(task, pathArg(call), { noFollow: (flags & UMOUNT_NOFOLLOW) !== 0 });
  if (isErrno(found)) return found;
  const path = followMounts(found);
  const { mount } = path;
  const unprivileged = mayMount(task);
  if (unprivileged) return unprivileged;
  if (path.dentry !== mount.root || mount.namespace !== task.namespaces.mnt || mount.locked) {
    return 'EINVAL';
  }
  if (flags & MNT_FORCE && !nsCapable(task, mount.sb.userNamespace, 'CAP_SYS_ADMIN')) {
    return 'EPERM';
  }
  const refusal = task.kernel.text.security_sb_mount(task, {
    operation: 'umount',
    target: ruledName(path),
    flags: 0,
  });
  if (refusal) return refusal;
  if (flags & MNT_EXPIRE) return flags & (MNT_FORCE | MNT_DETACH) ? 'EINVAL' : UNMODELLED;

  if (mount === task.fs.root.mount && !(flags & MNT_DETACH)) {
    // A task's own root is not unmounted, but made read-only.
    if (!nsCapable(task, mount.sb.userNamespace, 'CAP_SYS_ADMIN')) return 'EPERM';
    if (mustStayWritable(task, mount.sb)) return 'EBUSY';
    mount.sb.readOnly = true;
    return 0;
  }
  if (!(flags & MNT_DETACH) && isInUse(task, mount)) return 'EBUSY';
  for (const each of [...mount.tree()]) if (each === mount || !each.locked) detachMount(each);
  return 0;
}

function sysPivotRoot(call: Call): Outcome {
  const { task } = call;
  const newRoot = mayMount(task) ?? lookupPath(task, pathArg(call, 0), { directory: true });
  if (isErrno(newRoot)) return newRoot;
  const putOld = lookupPath(task, pathArg(call, 1), { directory: true });
  if (isErrno(putOld)) return putOld;
  const request = {
    operation: 'pivot_root',
    target: ruledName(newRoot),
    source: ruledName(putOld),
    flags: 0,
  } as const;
  const refusal = task.kernel.text.security_sb_mount(task, request);
  if (refusal) return refusal;
  if (putOld.dentry.unlinked) return 'ENOENT';

  const { root } = task.fs;
  const old = followMounts(putOld);
  const [incoming, outgoing] = [newRoot.mount, root.mount];
  const place = outgoing.mountpoint;
  const shared = [old.mount, incoming.mountpoint?.mount, place?.mount].some(
    (m) => m?.propagation === 'shared',
  );
  const foreign = [incoming, outgoing].some(({ namespace }) => namespace !== task.namespaces.mnt);
  if (foreign || shared || incoming.locked) return 'EINVAL';
  if (newRoot.dentry.unlinked) return 'ENOENT';
  if (incoming === outgoing || old.mount === outgoing) return 'EBUSY';
  if (!place || root.dentry !== outgoing.root || newRoot.dentry !== incoming.root) return 'EINVAL';
  if (!pathName(old, newRoot).reachable || !pathName(newRoot, root).reachable) return 'EINVAL';

  detachMount(incoming);
  detachMount(outgoing);
  [incoming.locked, outgoing.locked] = [outgoing.locked, false];
  attachMount(incoming, place);
  attachMount(outgoing, old);
  for (const { fs } of task.kernel.init.pidNamespace.liveTasks()) {
    if (samePath(fs.root, root)) fs.root = newRoot;
    if (samePath(fs.cwd, root)) fs.cwd = newRoot;
  }
  task.kernel.text.attach_mnt(task, newRoot);
  return 0;
}
