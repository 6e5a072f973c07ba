/** Where subsystems and modules add their pseudo files. */
import { MAY_WRITE } from '../permission.js';
import type {
  PseudoContext,
  PseudoDirectory,
  PseudoFile,
  PseudoInstance,
  PseudoNode,
  PseudoScope,
} from './node.js';

/** `pid` is what each /proc/PID holds; `cgroup` and `cgroup2` what each cgroup's directory does. */
export type PseudoTree = 'proc' | 'pid' | 'sysfs' | 'cgroup' | 'cgroup2';

/** A directory whose entries were registered. */
export class FixedDirectory implements PseudoDirectory {
  readonly entries = new Map<string, PseudoNode>();

  permission?: PseudoDirectory['permission'];

  constructor(
    readonly mode: number,
    readonly immutable = false,
  ) {}

  names(): Iterable<string> {
    return this.entries.keys();
  }

  lookup(scope: PseudoScope, name: string): PseudoInstance | undefined {
    const node = this.entries.get(name);
    return node && { node, scope };
  }
}

export class PseudoFiles {
  readonly roots: Readonly<Record<PseudoTree, FixedDirectory>> = {
    proc: new FixedDirectory(0o555),
    pid: new FixedDirectory(0o555, true),
    sysfs: new FixedDirectory(0o555),
    cgroup: new FixedDirectory(0o755),
    cgroup2: new FixedDirectory(0o755),
  };

  /** Adds or replaces the node at a relative path, making the directories above it. */
  add<Node extends PseudoNode>(tree: PseudoTree, path: string, node: Node): Node {
    const names = path.split('/');
    const last = names.pop() ?? '';
    let directory = this.roots[tree];
    for (const name of names) {
      const next =
        directory.entries.get(name) ?? new FixedDirectory(tree === 'sysfs' ? 0o755 : 0o555);
      if (!(next instanceof FixedDirectory)) throw new Error(`${name} in ${path} is no directory`);
      if ('sysctl' in node) next.permission ??= sysctlPermission(next.mode);
      directory.entries.set(name, next);
      directory = next;
    }
    if ('sysctl' in node) node.permission ??= sysctlPermission(node.mode);
    directory.entries.set(last, node);
    return node;
  }

  remove(tree: PseudoTree, path: string): void {
    const names = path.split('/');
    const last = names.pop() ?? '';
    const directory = this.node(tree, names);
    if (directory instanceof FixedDirectory) directory.entries.delete(last);
  }

  find(tree: PseudoTree, path: string): PseudoFile | undefined {
    const node = this.node(tree, path.split('/'));
    return node && !('lookup' in node) && !('follow' in node) ? node : undefined;
  }

  /** The paths of the files beneath a directory, relative to it. */
  list(tree: PseudoTree, path: string): string[] {
    const directory = this.node(tree, path.split('/'));
    if (!(directory instanceof FixedDirectory)) return [];
    return [...directory.entries].flatMap(([name, node]) =>
      node instanceof FixedDirectory
        ? this.list(tree, `${path}/${name}`).map((below) => `${name}/${below}`)
        : [name],
    );
  }

  private node(tree: PseudoTree, names: readonly string[]): PseudoNode | undefined {
    let node: PseudoNode | undefined = this.roots[tree];
    for (const name of names) {
      node = node instanceof FixedDirectory ? node.entries.get(name) : undefined;
    }
    return node;
  }
}

/** test_perm: the owner's bits for the host's root, and the others' for everyone else. */
function sysctlPermission(mode: number): (context: PseudoContext, mask: number) => boolean {
  return ({ task }, mask) => {
    const granted = task.cred.euid === 0 ? mode >> 6 : mode & ~MAY_WRITE;
    return (mask & ~granted & 7) === 0;
  };
}
