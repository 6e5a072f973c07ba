/** Lays tar archives over each other into one tree, as the OCI image specification says. */
import { posix } from 'node:path';
import { quote } from '../suggest.js';
import type { Budget } from './budget.js';
import { decompress } from './decompress.js';
import type { Extent, StoredNode } from './extent.js';
import { FILE_TYPES, isDirectory } from './file-type.js';
import { readTar, type TarEntry } from './tar.js';
import { walk } from './walk.js';

const MAX_DEPTH = 256;
const WHITEOUT = '.wh.';
const OPAQUE = '.wh..wh..opq';
const IMPLIED_DIRECTORY: TarEntry = {
  path: '',
  mode: FILE_TYPES.directory | 0o755,
  uid: 0,
  gid: 0,
  rdev: 0,
};
const NO_CHILDREN: ReadonlyMap<string, StoredNode> = new Map();

/** The tree of `archives`, the lowest first. */
export async function stackLayers(
  archives: readonly Extent[],
  budget: Budget,
): Promise<StoredNode> {
  const root = new TarNode(IMPLIED_DIRECTORY, 0);
  for (const archive of archives) {
    const layer = new Layer(root, archive, budget);
    for (const entry of readTar(await decompress(archive, budget), budget)) layer.apply(entry);
  }
  return root;
}

/** Hard links are the same node under several names. */
class TarNode implements StoredNode {
  mode = 0;
  uid = 0;
  gid = 0;
  xattrs?: ReadonlyMap<string, Uint8Array>;
  readonly size: number;
  readonly rdev: number;
  readonly target?: string;
  readonly entries?: Map<string, TarNode>;
  private readonly contents?: Extent;

  constructor(
    entry: TarEntry,
    readonly depth: number,
  ) {
    this.setAttributes(entry);
    this.size = entry.contents?.size ?? Buffer.byteLength(entry.target ?? '');
    this.rdev = entry.rdev;
    this.target = entry.target;
    this.contents = entry.contents;
    if (isDirectory(entry)) this.entries = new Map();
  }

  get identity(): object {
    return this;
  }

  setAttributes({ mode, uid, gid, xattrs }: TarEntry): void {
    Object.assign(this, { mode, uid, gid, xattrs });
  }

  children(): ReadonlyMap<string, StoredNode> {
    return this.entries ?? NO_CHILDREN;
  }

  extent(): Extent | undefined {
    return this.contents;
  }

  read(): Buffer {
    return this.contents?.read() ?? Buffer.alloc(0);
  }
}

class Layer {
  /** The names in each directory that this layer wrote. A whiteout hides only the others. */
  private readonly written = new Map<TarNode, Set<string>>();
  private readonly opaque = new Set<TarNode>();

  constructor(
    private readonly root: TarNode,
    private readonly archive: Extent,
    private readonly budget: Budget,
  ) {}

  apply(entry: TarEntry): void {
    const { dir, base } = split(entry.path);
    if (base === '') {
      if (!isDirectory(entry)) this.archive.fail(`${quote(entry.path)} would replace the root`);
      return this.root.setAttributes(entry);
    }
    // AUFS keeps its own records in directories with such names.
    if (dir.includes(`/${WHITEOUT}`)) return;
    const parent = walk(this.root, dir, (directory, name) => this.ensure(directory, name));
    if (base === OPAQUE) return this.hideContents(parent);
    if (base.startsWith(WHITEOUT)) return this.hide(parent, base.slice(WHITEOUT.length));
    if (!parent?.entries) {
      this.archive.fail(`the parent of ${quote(entry.path)} is not a directory`);
    }
    const existing = parent.entries.get(base);
    if (existing?.entries && isDirectory(entry)) {
      existing.setAttributes(entry);
      this.put(parent, base, existing);
    } else {
      this.put(parent, base, this.linked(entry) ?? new TarNode(entry, parent.depth + 1));
    }
  }

  /** The child on the way to an entry. Archives may leave out the directories above a file. */
  private ensure(directory: TarNode, name: string): TarNode {
    const existing = this.child(directory, name);
    if (!existing) this.budget.countEntry();
    const node = existing ?? new TarNode(IMPLIED_DIRECTORY, directory.depth + 1);
    if (node.entries) this.put(directory, name, node);
    return node;
  }

  private child(directory: TarNode, name: string): TarNode | undefined {
    const node = directory.entries?.get(name);
    if (node?.target !== undefined) this.budget.countLink(node.target);
    return node;
  }

  private put(parent: TarNode, name: string, node: TarNode): void {
    if (node.depth > MAX_DEPTH) {
      this.archive.fail(`nests directories deeper than the limit of ${MAX_DEPTH}`);
    }
    parent.entries?.set(name, node);
    this.written.set(parent, (this.written.get(parent) ?? new Set<string>()).add(name));
  }

  private linked({ path, hardLinkTo }: TarEntry): TarNode | undefined {
    if (hardLinkTo === undefined) return undefined;
    const { dir, base } = split(hardLinkTo);
    const node = walk(this.root, dir, (directory, name) =>
      this.child(directory, name),
    )?.entries?.get(base);
    if (node && !node.entries) return node;
    return this.archive.fail(
      `${quote(path)} is a hard link to ${quote(hardLinkTo)}, which is not a file in the image`,
    );
  }

  private hide(parent: TarNode | undefined, name: string): void {
    if (parent && this.written.get(parent)?.has(name)) this.hideContents(parent.entries?.get(name));
    else parent?.entries?.delete(name);
  }

  private hideContents(directory: TarNode | undefined): void {
    if (!directory?.entries || this.opaque.has(directory)) return;
    this.opaque.add(directory);
    for (const name of directory.entries.keys()) this.hide(directory, name);
  }
}

/** Absolute names and `..` end at the image's root, as they would inside the container. */
function split(path: string): { dir: string; base: string } {
  return posix.parse(posix.normalize(`/${path}`));
}
