/** A container's root filesystem. It reads its image as it goes, and never writes to it. */
import { posix } from 'node:path';
import type { DirectorySource } from '../../hostkernel/fs/dentry.js';
import { type DataSource, FileData } from '../../hostkernel/fs/file-data.js';
import { Inode } from '../../hostkernel/fs/inode.js';
import { Superblock } from '../../hostkernel/fs/superblock.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import type { Image, ImageNode } from '../../input/image/image.js';
import { quote } from '../../input/suggest.js';

export function imageFilesystem({ kernel, cred }: Task, image: Image | undefined): Superblock {
  const sb = new Superblock(kernel, 'tmpfs', cred.userNamespace);
  if (image) {
    const { mode, uid, gid } = image.root;
    Object.assign(sb.root.inode, { mode, uid, gid });
    sb.root.source = new ImageDirectory(new ImageFiles(sb, image), '/');
  }
  return sb;
}

/** One filesystem's use of an image. Files are known by their path in it, so they can be stored. */
export class ImageFiles {
  /** Where in the image each inode came from, other than directories. */
  readonly origins = new Map<Inode, string>();
  /** The same by the identity of their node, so that hard links meet. */
  private byIdentity: Map<object | undefined, Inode> | undefined;

  constructor(
    readonly sb: Superblock,
    /** Absent for a stored container whose files the command has no need to read. */
    private readonly image: Image | undefined,
  ) {}

  node(path: string): ImageNode {
    return this.find(path) ?? this.changed(path);
  }

  inodeOf(node: ImageNode, path: string): Inode {
    this.byIdentity ??= new Map(
      [...this.origins].map(([inode, origin]) => [this.find(origin)?.identity, inode]),
    );
    const known = this.byIdentity.get(node.identity);
    if (known) return known;
    const inode = new Inode(this.sb, node.mode, node.uid, node.gid);
    inode.rdev = node.rdev;
    inode.target = node.target ?? '';
    if (node.xattrs) inode.xattrs = new Map(node.xattrs);
    if (inode.isRegular) inode.contents = new FileData(new ImageFile(this, path, node.size));
    if (inode.isDirectory) return inode;
    this.byIdentity.set(node.identity, inode);
    this.origins.set(inode, path);
    return inode;
  }

  changed(path: string): never {
    const reason = `${quote(path)} has changed in the image since the container was created`;
    throw new InputError(reason, this.image && { file: this.image.path });
  }

  private find(path: string): ImageNode | undefined {
    if (!this.image) throw new Error(`${path} was asked for while its image was not open`);
    let node: ImageNode | undefined = this.image.root;
    for (const name of path.split('/')) if (name) node = node?.children().get(name);
    return node;
  }
}

/** A directory whose entries have not been read in yet. */
export class ImageDirectory implements DirectorySource {
  readonly volatile = false;
  private entries: ReadonlyMap<string, ImageNode> | undefined;

  constructor(
    readonly files: ImageFiles,
    readonly path: string,
  ) {}

  names(): Iterable<string> {
    return this.list().keys();
  }

  lookup(name: string): ReturnType<DirectorySource['lookup']> {
    const node = this.list().get(name);
    if (!node) return undefined;
    const path = posix.join(this.path, name);
    const inode = this.files.inodeOf(node, path);
    return inode.isDirectory ? { inode, source: new ImageDirectory(this.files, path) } : { inode };
  }

  private list(): ReadonlyMap<string, ImageNode> {
    return (this.entries ??= this.files.node(this.path).children());
  }
}

/** The bytes of a file that has not been changed. */
export class ImageFile implements DataSource {
  constructor(
    readonly files: ImageFiles,
    readonly path: string,
    readonly size: number,
  ) {}

  read(): Uint8Array {
    const node = this.files.node(this.path);
    return node.size === this.size ? node.read() : this.files.changed(this.path);
  }
}
