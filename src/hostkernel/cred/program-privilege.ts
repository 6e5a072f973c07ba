/** The privilege that a program's file confers: its set-id bits and its capabilities. */
import { CAP_FULL_SET, type CapSet } from '../../abi/capabilities.js';
import { S_ISGID, S_ISUID, S_IXGRP } from '../../abi/constants/fs.js';
import { MS_NOSUID } from '../../abi/constants/mount.js';
import { XATTR_CAPABILITY } from '../fs/attributes.js';
import type { Inode } from '../fs/inode.js';
import type { Path } from '../fs/mount.js';
import type { Task } from '../task/task.js';
import type { FileCapabilities, ProgramPrivilege } from './exec-cred.js';
import type { UserNamespace } from './user-namespace.js';

/** bprm_fill_uid and get_file_caps. */
export function programPrivilege(task: Task, { mount, dentry }: Path): ProgramPrivilege {
  const ns = task.cred.userNamespace;
  // mnt_may_suid: a mount of another namespace counts as nosuid.
  const foreign = mount.namespace !== task.namespaces.mnt || !mount.sb.userNamespace.contains(ns);
  if (mount.flags & MS_NOSUID || foreign) return {};
  const { mode, uid, gid } = dentry.inode;
  const mapped = ns.uids.fromKernel(uid) !== undefined && ns.gids.fromKernel(gid) !== undefined;
  const bits = mapped && !task.noNewPrivs ? mode : 0;
  return {
    setuid: bits & S_ISUID ? uid : undefined,
    setgid: bits & S_ISGID && bits & S_IXGRP ? gid : undefined,
    capabilities: fileCapabilities(dentry.inode, ns),
  };
}

const VERSION_2_SIZE = 20;

/** struct vfs_ns_cap_data. It counts only in the namespaces beneath the root that it names. */
function fileCapabilities(inode: Inode, ns: UserNamespace): FileCapabilities | undefined {
  const value = Buffer.from(inode.xattrs?.get(XATTR_CAPABILITY) ?? []);
  const rootId = value.length >= VERSION_2_SIZE + 4 ? value.readUInt32LE(VERSION_2_SIZE) : 0;
  if (!isRootOver(inode.sb.userNamespace.uids.toKernel(rootId), ns)) return undefined;
  return parseFileCapabilities(value);
}

/** The attribute's sets, in version 2 or 3 of its format. */
export function parseFileCapabilities(value: Buffer): FileCapabilities | undefined {
  if (value.length < VERSION_2_SIZE) return undefined;
  const set = (at: number): CapSet =>
    (BigInt(value.readUInt32LE(at)) | (BigInt(value.readUInt32LE(at + 8)) << 32n)) & CAP_FULL_SET;
  return { permitted: set(4), inheritable: set(8), effective: (value.readUInt32LE(0) & 1) !== 0 };
}

/** rootid_owns_currentns */
function isRootOver(uid: number | undefined, ns: UserNamespace | undefined): boolean {
  if (uid === undefined || !ns) return false;
  return ns.uids.fromKernel(uid) === 0 || isRootOver(uid, ns.parent);
}
