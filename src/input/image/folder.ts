/** A folder on the host as an image. No symbolic link in it is followed on the host. */
import * as fs from 'node:fs';
import { onFile } from '../file-error.js';
import { checkReadable, Extent, type StoredNode } from './extent.js';
import { isDirectory, isFile } from './file-type.js';

const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;

/** What all the nodes of one folder share. */
interface Folder {
  /** Whoever unpacked it stands for root, as under a rootless runtime. */
  readonly owner: Pick<fs.BigIntStats, 'uid' | 'gid'>;
  readonly identities: Map<string, object>;
}

export function openFolder(path: string): StoredNode {
  const stats = fs.statSync(path, { bigint: true });
  const owner = stats.uid === 0n ? { uid: 0n, gid: 0n } : stats;
  return new FolderNode(path, stats, { owner, identities: new Map() });
}

class FolderNode implements StoredNode {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  readonly rdev: number;
  readonly target?: string;
  readonly identity: object = this;
  private listing?: ReadonlyMap<string, StoredNode>;

  constructor(
    private readonly path: string,
    stats: fs.BigIntStats,
    private readonly folder: Folder,
  ) {
    this.mode = Number(stats.mode);
    this.uid = stats.uid === folder.owner.uid ? 0 : Number(stats.uid);
    this.gid = stats.gid === folder.owner.gid ? 0 : Number(stats.gid);
    this.size = Number(stats.size);
    this.rdev = Number(stats.rdev);
    if (stats.isSymbolicLink()) this.target = fs.readlinkSync(path);
    if (stats.nlink > 1n && !stats.isDirectory()) {
      const inode = `${stats.dev}:${stats.ino}`;
      this.identity = folder.identities.get(inode) ?? this;
      folder.identities.set(inode, this.identity);
    }
  }

  children(): ReadonlyMap<string, StoredNode> {
    return (this.listing ??= new Map(isDirectory(this) ? this.onHost(() => this.list()) : []));
  }

  extent(): Extent | undefined {
    return isFile(this) ? Extent.of(this.open(), this.size, this.path) : undefined;
  }

  read(): Buffer {
    if (!isFile(this)) return Buffer.alloc(0);
    checkReadable(this.size, this.path);
    const fd = this.open();
    try {
      return this.onHost(() => fs.readFileSync(fd));
    } finally {
      fs.closeSync(fd);
    }
  }

  private list(): [string, StoredNode][] {
    return fs
      .readdirSync(this.path)
      .sort()
      .flatMap((name): [string, StoredNode][] => {
        const path = `${this.path.replace(/\/$/, '')}/${name}`;
        const stats = fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
        return stats ? [[name, new FolderNode(path, stats, this.folder)]] : [];
      });
  }

  /** The flags guard against a link or a pipe having taken the file's place since it was listed. */
  private open(): number {
    return this.onHost(() => fs.openSync(this.path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK));
  }

  private onHost<T>(action: () => T): T {
    return onFile(this.path, action);
  }
}
