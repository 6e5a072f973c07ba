/** The kinds of filesystem that can be mounted, and who may mount each. */
import { S_IFCHR, S_IFDIR } from '../../abi/constants/fs.js';
import type { Errno } from '../../abi/errno.js';
import { capable, nsCapable } from '../cred/capable.js';
import type { Task } from '../task/task.js';
import type { Dentry } from './dentry.js';
import { makedev, PTMX, STANDARD_DEVICES } from './devices.js';
import { Inode } from './inode.js';
import { newPseudoFs } from './pseudo/mount-source.js';
import { isPseudoType, PSEUDO_TYPES, Superblock, type FsType } from './superblock.js';

export const MODELLED_TYPES: readonly FsType[] = [
  'tmpfs',
  'ramfs',
  'devtmpfs',
  'devpts',
  'mqueue',
  ...PSEUDO_TYPES,
];

/** Those that a user namespace may mount, of the ones that are not modelled. */
const UNPRIVILEGED = ['overlay', 'fuse', 'binder'];

const PRIVILEGED =
  `autofs binfmt_misc bpf btrfs cifs configfs cpuset debugfs efivarfs erofs exfat ext2
  ext3 ext4 f2fs fuseblk fusectl hugetlbfs iso9660 nfs nfs4 pstore securityfs squashfs tracefs vfat xfs 9p`.split(
    /\s+/,
  );

/** get_fs_type and mount_capable. Undefined: the task may mount it, but it is not modelled. */
export function mountableType(task: Task, fstype: string): { name: FsType } | Errno | undefined {
  const name = modelledType(fstype);
  const mainType = fstype.replace(/^(fuse|fuseblk)\..+/, '$1');
  if (!name && UNPRIVILEGED.includes(mainType)) return undefined;
  if (!name && !PRIVILEGED.includes(mainType)) return 'ENODEV';
  if (!name || name === 'devtmpfs') {
    return capable(task, 'CAP_SYS_ADMIN') ? name && { name } : 'EPERM';
  }
  // Each of these shows one kind of namespace, whose owner decides.
  const { net, ipc, cgroup } = task.namespaces;
  const shown: Partial<Record<FsType, Pick<typeof net, 'userNamespace'>>> = {
    proc: task.pidNamespace,
    sysfs: net,
    mqueue: ipc,
    cgroup,
    cgroup2: cgroup,
  };
  const owner = (shown[name] ?? task.cred).userNamespace;
  return nsCapable(task, owner, 'CAP_SYS_ADMIN') && !isTooRevealing(task, name)
    ? { name }
    : 'EPERM';
}

export function modelledType(fstype: string): FsType | undefined {
  return MODELLED_TYPES.find((type) => type === fstype);
}

/** A new filesystem. `options` is mount's data, such as `mode=755,size=64m`. */
export function newFilesystem(task: Task, type: FsType, options: string): Superblock | Errno {
  if (isPseudoType(type)) return newPseudoFs(task, type);
  const sb = new Superblock(task.kernel, type, task.cred.userNamespace);
  const root = sb.root.inode;
  if (type === 'tmpfs' || type === 'mqueue') root.mode = S_IFDIR | 0o1777;
  if (type === 'devtmpfs') addStandardDevices(sb.root);
  if (type === 'devpts') {
    const mode = parseInt(/\bptmxmode=([0-7]+)/.exec(options)?.[1] ?? '0', 8) & 0o777;
    sb.root.link(
      'ptmx',
      Object.assign(new Inode(sb, S_IFCHR | mode, 0, 0), { rdev: makedev(...PTMX) }),
    );
  }
  if (type !== 'tmpfs') return sb;
  ({ fsuid: root.uid, fsgid: root.gid } = task.cred);
  for (const option of options.split(',').filter(Boolean)) {
    if (!applyTmpfsOption(task, root, option)) return 'EINVAL';
  }
  return sb;
}

/** A name that is taken is left as it is. */
export function addStandardDevices(directory: Dentry): void {
  for (const [name, [major, minor]] of Object.entries(STANDARD_DEVICES)) {
    if (directory.lookup(name)) continue;
    const inode = new Inode(directory.inode.sb, S_IFCHR | (name === 'kmsg' ? 0o644 : 0o666), 0, 0);
    inode.rdev = makedev(major, minor);
    directory.link(name, inode);
  }
}

function applyTmpfsOption(task: Task, root: Inode, option: string): boolean {
  const [, key, value = ''] = /^(mode|uid|gid)=(\d+)$/.exec(option) ?? [];
  if (key === 'mode') {
    root.mode = S_IFDIR | (parseInt(value, 8) & 0o7777);
    return !/[89]/.test(value);
  }
  if (key === 'uid' || key === 'gid') {
    const id = task.cred.userNamespace[`${key}s`].toKernel(Number(value));
    root[key] = id ?? 0;
    return id !== undefined;
  }
  return /^((size|nr_blocks|nr_inodes)=\d+[kmgtpe%]?|(huge|mpol)=.+|inode32|inode64|r[ow])$/i.test(
    option,
  );
}

/** mount_too_revealing: a user namespace may not get an unmasked /proc or /sys beside a masked one. */
function isTooRevealing(task: Task, type: FsType): boolean {
  const { mnt } = task.namespaces;
  if (!mnt.userNamespace.parent || (type !== 'proc' && type !== 'sysfs')) return false;
  return ![...mnt.root.tree()].some(
    ({ sb, root, children }) =>
      sb.type === type &&
      root === sb.root &&
      [...children].every(([dentry, child]) => !child.locked || dentry.name === 'cgroup'),
  );
}
