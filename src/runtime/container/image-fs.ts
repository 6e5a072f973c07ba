/** A container's root filesystem. It reads its image as it goes, and never writes to it. */
import type { DirectorySource } from '../../hostkernel/fs/dentry.js';
import { FileData } from '../../hostkernel/fs/file-data.js';
import { Inode } from '../../hostkernel/fs/inode.js';
import { Superblock } from '../../hostkernel/fs/superblock.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Image, ImageNode } from '../../input/image/image.js';

export function imageFilesystem({ kernel, cred }: Task, image: Image | undefined): Superblock {
  const sb = new Superblock(kernel, 'tmpfs', cred.userNamespace);
  if (image) {
    const { mode, uid, gid } = image.root;
    Object.assign(sb.root.inode, { mode, uid, gid });
    sb.root.source = new ImageDirectory(image.root, sb, new Map());
  }
  return sb;
}

export class ImageDirectory implements DirectorySource {
  readonly volatile = false;

  constructor(
    readonly node: ImageNode,
    private readonly sb: Superblock,
    /** The inodes made so far, by the identity of their node, so that hard links meet. */
    readonly inodes: Map<object, Inode>,
  ) {}

  names(): Iterable<string> {
    return this.node.children().keys();
  }

  lookup(name: string): ReturnType<DirectorySource['lookup']> {
    const node = this.node.children().get(name);
    if (!node) return undefined;
    const inode = this.inodes.get(node.identity) ?? this.instantiate(node);
    if (inode.isDirectory) return { inode, source: new ImageDirectory(node, this.sb, this.inodes) };
    this.inodes.set(node.identity, inode);
    return { inode };
  }

  private instantiate(node: ImageNode): Inode {
    const inode = new Inode(this.sb, node.mode, node.uid, node.gid);
    inode.rdev = node.rdev;
    inode.target = node.target ?? '';
    if (node.xattrs) inode.xattrs = new Map(node.xattrs);
    if (inode.isRegular) inode.contents = new FileData(node);
    return inode;
  }
}
