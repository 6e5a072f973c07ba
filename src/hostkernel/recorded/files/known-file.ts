/** The files that a trace has named, each with what the trace, an image or convention says of it. */
import { S_IFDIR, S_IFMT } from '../../../abi/constants/fs.js';
import type { ImageNode } from '../../../input/image/image.js';
import { conventionalFacts, isMountedOver } from './conventions.js';

/** What is undefined is not known. */
export interface Facts {
  /** The S_IFMT bits. */
  type?: number | undefined;
  /** The permission bits. */
  mode?: number | undefined;
  uid?: number | undefined;
  gid?: number | undefined;
  /** What a symbolic link points to. */
  target?: string | undefined;
  /** The mode is only what such a file usually has, so it can clear a call but prove nothing. */
  assumed?: boolean | undefined;
}

/** Past this many, a further file is not remembered: each call sees it as if for the first time. */
const MAX_KNOWN_FILES = 20_000;

export class KnownTree {
  readonly root: KnownFile;
  /** Rises whenever a conclusion drawn earlier may no longer hold. */
  version = 0;
  private size = 0;

  constructor(image: ImageNode | undefined) {
    this.root = new KnownFile(this, undefined, '', image);
  }

  /** Whether another file may be remembered. */
  admit(): boolean {
    if (this.size >= MAX_KNOWN_FILES) return false;
    this.size++;
    return true;
  }

  release(): void {
    this.size--;
  }
}

export class KnownFile {
  readonly facts: Facts;
  /** The trace made this name. */
  made = false;
  /** It was made under this name as mkstemp makes files. */
  temporary = false;
  /** Neither the image nor an earlier call has shown that it exists. */
  unseen: boolean;
  private children: Map<string, KnownFile> | undefined;

  constructor(
    readonly tree: KnownTree,
    public parent: KnownFile | undefined,
    public name: string,
    public image: ImageNode | undefined,
  ) {
    this.facts = image ? imageFacts(image) : conventionalFacts(this.path);
    this.unseen = !image;
  }

  /** From the top of the tree, whatever the thread's root is. */
  get path(): string {
    let path = `/${this.name}`;
    for (let above = this.parent; above?.parent; above = above.parent) {
      path = `/${above.name}${path}`;
    }
    return path;
  }

  get isDirectory(): boolean {
    return this.facts.type === S_IFDIR;
  }

  /** With `remember` false, a name that is not known yet stays so. */
  child(name: string, remember = true): KnownFile {
    const known = this.children?.get(name);
    if (known) return known;
    const hidden = !this.parent && isMountedOver(name);
    const image = hidden ? undefined : imageChild(this.image, name);
    const child = new KnownFile(this.tree, this, name, image);
    if (remember && this.tree.admit()) (this.children ??= new Map()).set(name, child);
    return child;
  }

  learn(facts: Facts): void {
    for (const key of Object.keys(facts) as (keyof Facts)[]) {
      if (this.facts[key] === facts[key]) continue;
      Object.assign(this.facts, facts);
      return void this.tree.version++;
    }
  }

  /** Takes the name away. Descriptors keep the file. */
  remove(): void {
    const { parent, name, tree } = this;
    tree.version++;
    if (!parent) return;
    if (parent.children?.delete(name)) tree.release();
    // A blank entry hides what the image has under that name.
    if (imageChild(parent.image, name)) parent.adopt(new KnownFile(tree, parent, name, undefined));
  }

  /** Gives the file the name that `other` has. The caller has removed both. */
  moveTo({ parent, name }: Pick<KnownFile, 'parent' | 'name'>): void {
    // No rename succeeds into the file's own subtree, but a trace may say anything.
    for (let above = parent; above; above = above.parent) if (above === this) return;
    if (!parent || !this.parent) return;
    this.parent = parent;
    this.name = name;
    this.temporary = false;
    parent.adopt(this);
  }

  private adopt(child: KnownFile): void {
    const { name } = child;
    if (this.children?.has(name) || this.tree.admit() || imageChild(this.image, name)) {
      (this.children ??= new Map()).set(name, child);
    }
  }
}

function imageChild(directory: ImageNode | undefined, name: string): ImageNode | undefined {
  return directory?.children().get(name);
}

function imageFacts({ mode, uid, gid, target }: ImageNode): Facts {
  return { type: mode & S_IFMT, mode: mode & ~S_IFMT, uid, gid, target };
}
