/** The files that the kernel makes up, in /proc, /sys and the cgroup filesystems. */
import type { Errno } from '../../../abi/errno.js';
import type { Cgroup } from '../../task/cgroup.js';
import type { PidNamespace } from '../../task/pid-namespace.js';
import type { Task } from '../../task/task.js';
import type { Path } from '../mount.js';
import type { FileOps } from '../open-file.js';

export type PseudoNode = PseudoFile | PseudoLink | PseudoDirectory;

/** What a file is about. It is inherited down the tree, and a directory may add to it. */
export interface PseudoScope {
  /** The namespace that this mount of /proc shows. */
  readonly pidNamespace?: PidNamespace;
  /** The task whose /proc/PID directory this is. */
  readonly subject?: Task;
  /** The cgroup whose directory this is. */
  readonly cgroup?: Cgroup;
}

export interface PseudoContext extends PseudoScope {
  /** The task that is using the file. */
  readonly task: Task;
}

interface PseudoBase {
  /** Its permission bits. */
  readonly mode: number;
  /** S_IMMUTABLE: nobody may write to it, or to its entries. */
  readonly immutable?: boolean;
  /** Decides in place of the mode bits, unless it returns undefined. `mask` has MAY_* bits. */
  permission?(context: PseudoContext, mask: number): boolean | undefined;
}

export interface PseudoFile extends PseudoBase {
  /** Under /proc/sys, where only the real root's uid counts and no capability helps. */
  readonly sysctl?: true;
  /** It takes a write only at its start, and so only one through each open file. */
  readonly writeAtStart?: true;
  /** A check made at open. It may also give the file operations of its own. */
  open?(context: PseudoContext, flags: number): FileOps | Errno | undefined;
  read?(context: PseudoContext): string;
  write?(context: PseudoContext, text: string): Errno | undefined;
}

export interface PseudoLink extends PseudoBase {
  /** A path makes it a magic link, which jumps there with no walk. */
  follow(context: PseudoContext): Path | { readonly text: string } | Errno;
}

export interface PseudoDirectory extends PseudoBase {
  names(scope: PseudoScope): Iterable<string>;
  /** An entry stays the same inode for as long as it gives the same node and subject. */
  lookup(scope: PseudoScope, name: string): PseudoInstance | undefined;
  readonly mkdir?: (context: PseudoContext, name: string) => Errno | undefined;
  readonly rmdir?: (context: PseudoContext, name: string) => Errno | undefined;
}

/** A node at one place in one mounted filesystem. */
export interface PseudoInstance {
  readonly node: PseudoNode;
  readonly scope: PseudoScope;
}
