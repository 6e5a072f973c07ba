import type { Inode } from './inode.js';

/** Supplies a directory's entries when they are asked for. */
export interface DirectorySource {
  /**
   * False for an image, whose entries are taken over once. True for /proc and its kind, whose
   * entries come and go, so that it is asked at every lookup.
   */
  readonly volatile: boolean;
  names(): Iterable<string>;
  /** `cached` is what it answered last time, to be returned again if it still holds. */
  lookup(name: string, cached: Inode | undefined): DirectoryEntry | undefined;
}

export interface DirectoryEntry {
  readonly inode: Inode;
  readonly source?: DirectorySource;
}

/** A name in a directory. A directory has just one, so its entries are kept here. */
export class Dentry {
  /** The entries that are in memory. `lookup` and `list` also ask the source. */
  readonly children = new Map<string, Dentry>();
  source: DirectorySource | undefined;
  /** Removed from its parent, though a descriptor or a working directory may still refer to it. */
  unlinked = false;

  constructor(
    public name: string,
    /** None at the root of a filesystem. */
    public parent: Dentry | undefined,
    readonly inode: Inode,
  ) {}

  lookup(name: string): Dentry | undefined {
    if (this.source?.volatile) return this.revalidate(this.source, name);
    this.fill();
    return this.children.get(name);
  }

  list(): Dentry[] {
    this.fill();
    if (!this.source) return [...this.children.values()];
    return [...this.source.names()].flatMap((name) => this.lookup(name) ?? []);
  }

  /** Gives `inode` a name in this directory. The name must be free. */
  link(name: string, inode: Inode, source?: DirectorySource): Dentry {
    const child = new Dentry(name, this, inode);
    child.source = source;
    inode.nlink++;
    this.children.set(name, child);
    inode.sb.kernel.text.d_instantiate(child);
    return child;
  }

  unlink(): void {
    this.parent?.children.delete(this.name);
    this.unlinked = true;
    this.inode.nlink--;
    this.inode.evictIfUnused();
  }

  /** d_move. In an exchange the other dentry may already have taken this one's old name. */
  move(parent: Dentry, name: string): void {
    if (this.parent?.children.get(this.name) === this) this.parent.children.delete(this.name);
    this.parent = parent;
    this.name = name;
    parent.children.set(name, this);
    this.inode.sb.kernel.text.d_instantiate(this);
  }

  /** is_subdir: whether this is `ancestor` or lies beneath it. */
  isWithin(ancestor: Dentry): boolean {
    let above = this.parent;
    while (above && above !== ancestor) above = above.parent;
    return this === ancestor || above !== undefined;
  }

  private fill(): void {
    const { source } = this;
    if (!source || source.volatile) return;
    this.source = undefined;
    for (const name of source.names()) {
      const entry = source.lookup(name, undefined);
      if (entry) this.link(name, entry.inode, entry.source);
    }
  }

  private revalidate(source: DirectorySource, name: string): Dentry | undefined {
    const cached = this.children.get(name);
    const entry = source.lookup(name, cached?.inode);
    if (entry?.inode === cached?.inode) return cached;
    cached?.unlink();
    return entry && this.link(name, entry.inode, entry.source);
  }
}
