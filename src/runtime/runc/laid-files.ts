/**
 * Lays a config's `files` over an image, in memory. Links on the way are followed inside the tree,
 * so that writing it out never follows one on the host.
 */
import { posix } from 'node:path';
import { InputError } from '../../input/errors.js';
import { FILE_TYPES, isDirectory } from '../../input/image/file-type.js';
import type { ImageNode } from '../../input/image/image.js';
import { walk } from '../../input/image/walk.js';
import type { FileSpec } from '../container/spec.js';

/** Shallow paths go first, so that their order does not matter. */
export function layOver(image: ImageNode | undefined, files: readonly FileSpec[]): LaidDirectory {
  const root = new LaidDirectory(image);
  const depth = ({ path }: FileSpec): number => path.split('/').length;
  for (const file of files.toSorted((a, b) => depth(a) - depth(b))) {
    if (isDirectory(file)) {
      const directory = makeDirectories(root, file.path, file);
      if (file.explicitMode) directory.mode = file.mode;
      directory.uid = file.uid ?? directory.uid;
      directory.gid = file.gid ?? directory.gid;
    } else {
      if (file.path === '/') throw new InputError('/ cannot be replaced', file.origin);
      const parent = makeDirectories(root, posix.dirname(file.path), file);
      parent.laid.set(posix.basename(file.path), leaf(file));
    }
  }
  return root;
}

/** A directory that has been changed or made, over the image's own if there is one. */
export class LaidDirectory implements ImageNode {
  mode: number;
  uid: number;
  gid: number;
  readonly size = 0;
  readonly rdev = 0;
  readonly identity = this;
  readonly laid = new Map<string, ImageNode>();

  constructor(private readonly below?: ImageNode) {
    this.mode = below?.mode ?? FILE_TYPES.directory | 0o755;
    this.uid = below?.uid ?? 0;
    this.gid = below?.gid ?? 0;
  }

  child(name: string): ImageNode | undefined {
    return this.laid.get(name) ?? this.below?.children().get(name);
  }

  children(): ReadonlyMap<string, ImageNode> {
    return new Map([...(this.below?.children() ?? []), ...this.laid]);
  }

  read(): Buffer {
    return Buffer.alloc(0);
  }

  /** Without the image: what an overlay's upper layer holds. */
  changes(): LaidDirectory {
    const { mode, uid, gid } = this;
    const copy = Object.assign(new LaidDirectory(), { mode, uid, gid });
    for (const [name, node] of this.laid) {
      copy.laid.set(name, node instanceof LaidDirectory ? node.changes() : node);
    }
    return copy;
  }
}

function makeDirectories(root: LaidDirectory, path: string, { origin }: FileSpec): LaidDirectory {
  const found = walk<ImageNode>(root, path, (parent, name) => {
    if (!(parent instanceof LaidDirectory)) return undefined;
    const existing = parent.child(name);
    if (existing instanceof LaidDirectory || (existing && !isDirectory(existing))) return existing;
    const directory = new LaidDirectory(existing);
    parent.laid.set(name, directory);
    return directory;
  });
  if (found instanceof LaidDirectory) return found;
  throw new InputError(`${path} cannot be a directory`, origin);
}

function leaf(file: FileSpec): ImageNode {
  const { mode, uid = 0, gid = 0, target, content = new Uint8Array() } = file;
  return {
    ...{ mode, uid, gid, target, size: content.length, rdev: 0, identity: file },
    children: () => new Map(),
    read: () => Buffer.from(content),
  };
}
