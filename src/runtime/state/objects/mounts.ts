/** Mounts, and the paths that lead through them. */
import { FsContext } from '../../../hostkernel/fs/fs-context.js';
import { Mount, type Path } from '../../../hostkernel/fs/mount.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { type Fields, pick } from '../values.js';
import { DENTRY } from './dentries.js';
import { MOUNT_NAMESPACE } from './namespaces.js';

export type PathRecord = readonly [mount: Ref, dentry: Ref];

export function savePath({ mount, dentry }: Path, out: Saver): PathRecord {
  return [out.ref(MOUNT, mount), out.ref(DENTRY, dentry)];
}

export function restorePath([mount, dentry]: PathRecord, from: Loader): Path {
  return { mount: from.get(MOUNT, mount), dentry: from.get(DENTRY, dentry) };
}

const FIELDS = ['id', 'flags', 'source', 'locked', 'lockedFlags', 'alias', 'propagation'] as const;

interface MountRecord extends Fields<Mount, typeof FIELDS> {
  readonly root: Ref;
  readonly mountpoint?: PathRecord;
  readonly namespace?: Ref;
  readonly children: readonly [covered: Ref, mount: Ref][];
}

export const MOUNT: Codec<Mount, MountRecord> = {
  kind: 'mount',
  save: (mount, out) => ({
    ...pick(mount, FIELDS),
    root: out.ref(DENTRY, mount.root),
    mountpoint: mount.mountpoint && savePath(mount.mountpoint, out),
    namespace: out.optional(MOUNT_NAMESPACE, mount.namespace),
    children: [...mount.children].map(([dentry, child]) => [
      out.ref(DENTRY, dentry),
      out.ref(MOUNT, child),
    ]),
  }),
  make: ({ root, flags, source }, from) => new Mount(from.get(DENTRY, root), flags, source),
  link(mount, record, from) {
    Object.assign(mount, pick(record, FIELDS));
    mount.mountpoint = record.mountpoint && restorePath(record.mountpoint, from);
    mount.namespace = from.optional(MOUNT_NAMESPACE, record.namespace);
    for (const [dentry, child] of record.children) {
      mount.children.set(from.get(DENTRY, dentry), from.get(MOUNT, child));
    }
  },
};

interface FsContextRecord extends Pick<FsContext, 'umask' | 'users'> {
  readonly root: PathRecord;
  readonly cwd: PathRecord;
}

export const FS_CONTEXT: Codec<FsContext, FsContextRecord> = {
  kind: 'fs-context',
  save: ({ root, cwd, umask, users }, out) => ({
    root: savePath(root, out),
    cwd: savePath(cwd, out),
    umask,
    users,
  }),
  make: ({ root, cwd, umask, users }, from) =>
    Object.assign(new FsContext(restorePath(root, from), restorePath(cwd, from), umask), { users }),
};
