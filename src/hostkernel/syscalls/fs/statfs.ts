/** What statfs says of the filesystem that a file is on. */
import { S_IFIFO, S_IFREG, S_IFSOCK, ST_RELATIME, ST_VALID } from '../../../abi/constants/fs.js';
import { MS_NOATIME, MS_RDONLY, MS_STRICTATIME } from '../../../abi/constants/mount.js';
import type { Errno } from '../../../abi/errno.js';
import { isReadOnly, type Path } from '../../fs/mount.js';
import type { FsType } from '../../fs/superblock.js';
import { PAGE_SIZE } from '../../mm/page.js';
import type { Call } from '../call.js';

const FS_MAGIC: Readonly<Record<FsType, number>> = {
  tmpfs: 0x01021994,
  devtmpfs: 0x01021994,
  ramfs: 0x858458f6,
  devpts: 0x1cd1,
  mqueue: 0x19800202,
  anon: 0x09041934,
  proc: 0x9fa0,
  sysfs: 0x62656572,
  cgroup: 0x27e0eb,
  cgroup2: 0x63677270,
};

/** Pipes, sockets and memfds each have a filesystem of their own on Linux. */
const ANONYMOUS_MAGIC: Readonly<Record<number, number>> = {
  [S_IFIFO]: 0x50495045,
  [S_IFSOCK]: 0x534f434b,
  [S_IFREG]: FS_MAGIC.tmpfs,
};

export function statfs(call: Call, { mount, dentry }: Path): Errno | undefined {
  if (call.isNull(1)) return 'EFAULT';
  const isAnonymous = mount.sb.type === 'anon';
  const relatime = isAnonymous || mount.flags & (MS_NOATIME | MS_STRICTATIME) ? 0 : ST_RELATIME;
  // The other ST_* flags have the values of their MS_* namesakes.
  const flags = (mount.flags & ~MS_STRICTATIME) | (isReadOnly(mount) ? MS_RDONLY : 0);
  call.output(1, {
    f_type: (isAnonymous && ANONYMOUS_MAGIC[dentry.inode.type]) || FS_MAGIC[mount.sb.type],
    f_bsize: PAGE_SIZE,
    f_flags: flags | relatime | ST_VALID,
    f_namelen: 255,
  });
  return undefined;
}
