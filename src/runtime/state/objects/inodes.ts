/** Filesystems and their inodes. A file that is as its image has it is stored as its path there. */
import { FdTable } from '../../../hostkernel/fs/fd-table.js';
import { FileData } from '../../../hostkernel/fs/file-data.js';
import { Inode } from '../../../hostkernel/fs/inode.js';
import type { FileLock } from '../../../hostkernel/fs/locks.js';
import { type FsType, Superblock } from '../../../hostkernel/fs/superblock.js';
import { NamespaceFile } from '../../../hostkernel/task/namespace-file.js';
import { ImageFile, ImageFiles } from '../../container/image-fs.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { type Fields, fromBase64, pick, toBase64 } from '../values.js';
import { DENTRY } from './dentries.js';
import {
  type NamespaceFileRecord,
  restoreNamespaceFile,
  saveNamespaceFile,
  USER_NAMESPACE,
} from './namespaces.js';
import { PIPE } from './pipes.js';
import { SOCKET } from './sockets.js';

interface SuperblockRecord {
  readonly type: FsType;
  readonly device: number;
  readonly owner: Ref;
  readonly root: Ref;
  readonly lastIno: number;
  readonly readOnly: boolean;
}

export const SUPERBLOCK: Codec<Superblock, SuperblockRecord> = {
  kind: 'filesystem',
  save: (sb, out) => ({
    ...pick(sb, ['type', 'device', 'lastIno', 'readOnly']),
    owner: out.ref(USER_NAMESPACE, sb.userNamespace),
    root: out.ref(DENTRY, sb.root),
  }),
  make: ({ type, owner }, from) =>
    new Superblock(from.kernel, type, from.get(USER_NAMESPACE, owner)),
  link(sb, { device, lastIno, readOnly, root }, from) {
    Object.assign(sb, { device, lastIno, readOnly, root: from.get(DENTRY, root) });
  },
};

export const IMAGE: Codec<ImageFiles, { filesystem: Ref; origins: [inode: Ref, path: string][] }> =
  {
    kind: 'image',
    save: ({ sb, origins }, out) => ({
      filesystem: out.ref(SUPERBLOCK, sb),
      origins: [...origins].map(([inode, path]) => [out.ref(INODE, inode), path]),
    }),
    make: ({ filesystem }, from) => new ImageFiles(from.get(SUPERBLOCK, filesystem), from.image),
    link(files, { origins }, from) {
      for (const [inode, path] of origins) files.origins.set(from.get(INODE, inode), path);
    },
  };

const IDENTITY = ['ino', 'mode', 'uid', 'gid'] as const;
/** Left out while they are 0, empty or false. The counts include the opens of stored containers. */
const DETAILS = [
  'nlink',
  'opens',
  'writers',
  'rdev',
  'atime',
  'mtime',
  'target',
  'linkable',
  'executed',
] as const;

interface InodeRecord
  extends Fields<Inode, typeof IDENTITY>, Partial<Fields<Inode, typeof DETAILS>> {
  readonly filesystem: Ref;
  readonly contents?: Contents;
  readonly xattrs?: [name: string, base64: string][];
  /** An `end` of null is the end of the file, however it grows. */
  readonly locks?: (Omit<FileLock, 'owner' | 'end'> & { owner: Ref; end: number | null })[];
  readonly pipe?: Ref;
  readonly socket?: Ref;
  readonly namespace?: NamespaceFileRecord;
}

type Contents = { readonly size: number } & (
  | { readonly image: Ref; readonly path: string }
  | { readonly base64: string }
  | { readonly extents: [position: number, base64: string][] }
);

export const INODE: Codec<Inode, InodeRecord> = {
  kind: 'inode',
  save: (inode, out) => ({
    ...pick(inode, IDENTITY),
    ...pick(
      inode,
      DETAILS.filter((key) => inode[key]),
    ),
    filesystem: out.ref(SUPERBLOCK, inode.sb),
    contents: inode.contents && saveContents(inode.contents, out),
    xattrs: inode.xattrs && [...inode.xattrs].map(([name, value]) => [name, toBase64(value)]),
    // Only the owner's number: a lock on a shared file must not draw its process into the host's table.
    locks: inode.locks?.map((lock) => ({
      ...pick(lock, ['kind', 'type', 'start']),
      owner: out.numbering.of(lock.owner),
      end: lock.end === Infinity ? null : lock.end,
    })),
    pipe: out.optional(PIPE, inode.pipe),
    socket: out.optional(SOCKET, inode.socket),
    namespace:
      inode.pseudo?.node instanceof NamespaceFile
        ? saveNamespaceFile(inode.pseudo.node, out)
        : undefined,
  }),
  make({ filesystem, mode, uid, gid, rdev = 0, namespace }, from) {
    const inode = new Inode(from.get(SUPERBLOCK, filesystem), mode, uid, gid);
    inode.rdev = rdev;
    if (namespace) inode.pseudo = { node: restoreNamespaceFile(namespace, from), scope: {} };
    return inode;
  },
  link(inode, record, from) {
    const { contents, xattrs, locks, pipe, socket } = record;
    // Making the open files has counted them a second time.
    Object.assign(inode, { ino: record.ino, opens: 0, writers: 0 });
    Object.assign(
      inode,
      pick(
        record,
        DETAILS.filter((key) => record[key]),
      ),
    );
    inode.contents = contents && restoreContents(contents, from);
    inode.xattrs = xattrs && new Map(xattrs.map(([name, value]) => [name, fromBase64(value)]));
    inode.locks = locks?.map(({ owner, end, ...lock }) => ({
      ...lock,
      owner: from.orStandIn<FileLock['owner']>(owner, new FdTable()),
      end: end ?? Infinity,
    }));
    inode.pipe = from.optional(PIPE, pipe);
    inode.socket = from.optional(SOCKET, socket);
  },
};

function saveContents(data: FileData, out: Saver): Contents {
  const { size, source } = data;
  if (source instanceof ImageFile) {
    return { size, image: out.ref(IMAGE, source.files), path: source.path };
  }
  if (source) return { size, base64: toBase64(source.read()) };
  return { size, extents: data.written().map(([position, bytes]) => [position, toBase64(bytes)]) };
}

function restoreContents(contents: Contents, from: Loader): FileData {
  const { size } = contents;
  if ('image' in contents) {
    return new FileData(new ImageFile(from.get(IMAGE, contents.image), contents.path, size));
  }
  if ('base64' in contents) return new FileData({ size, read: () => fromBase64(contents.base64) });
  const data = new FileData();
  for (const [position, bytes] of contents.extents) data.write(position, fromBase64(bytes));
  data.truncate(size);
  return data;
}
