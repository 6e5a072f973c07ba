/**
 * One vKI's tables of the inodes that its file rules concern, and the marking that fills them.
 *
 * Every inode that a rule matches under its present name is in the file table. Every directory
 * beneath which a rule can match is in the directory table, and hands its names down to each entry
 * that appears in it later. Names are never forgotten, which is how a denial follows its inode.
 */
import { ruledName } from '../../hostkernel/fs/d-path.js';
import type { Dentry } from '../../hostkernel/fs/dentry.js';
import type { Inode } from '../../hostkernel/fs/inode.js';
import type { Mount } from '../../hostkernel/fs/mount.js';
import type { PidNamespace } from '../../hostkernel/task/pid-namespace.js';
import { FileMatcher } from '../policy/files.js';
import type { FileRule, RuleSet } from '../policy/policy.js';
import type { SensitiveBits } from './sensitive-bits.js';

/**
 * An inode's names, each with whether its denials stay with the inode. Those seen only through a
 * bind mount do not: /dev/null masks /proc/kcore without becoming secret itself.
 */
type Names = Map<string, boolean>;

export class InodeTables {
  readonly files = new Map<Inode, Names>();
  readonly directories = new Map<Inode, Names>();
  readonly matcher: FileMatcher;
  private readonly denials: FileMatcher;

  constructor(
    ruleSet: RuleSet<FileRule>,
    private readonly bits: SensitiveBits<InodeTables>,
    private readonly pidNamespace: PidNamespace,
  ) {
    const rules = ruleSet.rules.filter(({ effect }) => effect === 'deny');
    this.denials = new FileMatcher({ ...ruleSet, rules });
    // Where all is allowed by default, a rule that allows changes nothing and marks nothing.
    this.matcher = ruleSet.default === 'allow' ? this.denials : new FileMatcher(ruleSet);
  }

  /** Marks all that the container's tasks can see. */
  markAll(): void {
    const tasks = this.pidNamespace.liveTasks();
    for (const { root } of new Set(tasks.map((task) => task.namespaces.mnt))) this.markMounts(root);
  }

  markMounts(top: Mount): void {
    for (const mount of top.tree()) {
      if (mount.mountpoint) this.markTree(mount.root, ruledName(mount.rootPath), !mount.alias);
    }
  }

  /** Marks an entry that has appeared in one of the directories of this table. */
  adopt(dentry: Dentry): void {
    const moved = dentry.children.size > 0;
    const names = dentry.parent && this.directories.get(dentry.parent.inode);
    for (const [name, lasting] of [...(names ?? [])]) {
      this.markTree(dentry, childName(name, dentry), lasting);
    }
    // A directory takes along whatever is mounted beneath it.
    if (moved) this.markAll();
  }

  /** Records one name of an inode. True if the entries beneath it need marking under that name. */
  remember(inode: Inode, name: string, lasting: boolean): boolean {
    if (this.matcher.matching(name).length > 0 && addName(this.files, inode, name, lasting)) {
      this.bits.file.hold(inode, this);
    }
    const reaches = inode.isDirectory && this.matcher.reaches(name);
    if (!reaches || !addName(this.directories, inode, name, lasting)) return false;
    this.bits.directory.hold(inode, this);
    return true;
  }

  /** Takes over the past names that the tables of an earlier policy knew. */
  inherit(previous: InodeTables): void {
    for (const inode of previous.inodes()) {
      for (const name of previous.lastingNames(inode)) this.remember(inode, name, true);
    }
  }

  /** The names whose denials stay with an inode: all that an update or a restore must carry over. */
  lastingNames(inode: Inode): string[] {
    const names = [...(this.files.get(inode) ?? []), ...(this.directories.get(inode) ?? [])];
    return [...new Set(names.filter(([, lasting]) => lasting).map(([name]) => name))];
  }

  /** The rules that deny access under a name. */
  denialsOf(name: string): FileRule[] {
    return this.denials.matching(name);
  }

  inodes(): Set<Inode> {
    return new Set([...this.files.keys(), ...this.directories.keys()]);
  }

  forget(inode: Inode): void {
    if (this.files.delete(inode)) this.bits.file.release(inode, this);
    if (this.directories.delete(inode)) this.bits.directory.release(inode, this);
  }

  clear(): void {
    for (const inode of this.inodes()) this.forget(inode);
  }

  private markTree(top: Dentry, topName: string, lasting: boolean): void {
    const pending: [Dentry, string][] = [[top, topName]];
    for (const [dentry, name] of pending) {
      if (!this.remember(dentry.inode, name, lasting)) continue;
      // An image is read in where a denial reaches, since a hard link may lead there unseen.
      const readIn = dentry.source?.volatile === false && this.denials.reaches(name);
      for (const child of readIn ? dentry.list() : dentry.children.values()) {
        pending.push([child, childName(name, child)]);
      }
    }
  }
}

function childName(directoryName: string, { name, inode }: Dentry): string {
  return directoryName + name + (inode.isDirectory ? '/' : '');
}

/** False if it changes nothing. */
function addName(table: Map<Inode, Names>, inode: Inode, name: string, lasting: boolean): boolean {
  const names: Names = table.get(inode) ?? new Map();
  const known = names.get(name);
  if (known === true || known === lasting) return false;
  table.set(inode, names.set(name, lasting));
  return true;
}
