/** The VFS's hookable functions. Most do nothing until a security module patches them. */
import type { AccessMask } from '../../abi/access.js';
import type { Errno } from '../../abi/errno.js';
import type { Task } from '../task/task.js';
import type { Dentry } from './dentry.js';
import type { Inode } from './inode.js';
import { isReadOnly, type Path } from './mount.js';
import { checkModeBits } from './permission.js';

export interface FsText {
  /**
   * Whether a task may use a file. `mask` holds the MAY_* bits that its mode must grant. `intent`
   * is given where Linux calls its security hooks, and says what is about to be done.
   */
  generic_permission: (task: Task, path: Path, mask: number, intent?: Intent) => Errno | undefined;
  /** The same question for a replayed call, whose files are known only by name. */
  recorded_permission: (task: Task, use: RecordedUse) => Errno | undefined;
  mnt_want_write: (task: Task, path: Path) => Errno | undefined;
  security_sb_mount: (task: Task, request: MountRequest) => Errno | undefined;
  /** An inode has got a name: it was created, linked, renamed or looked up for the first time. */
  d_instantiate: (dentry: Dentry) => void;
  /** The task has made the tree at `path` appear there, by a mount or pivot_root. */
  attach_mnt: (task: Task, path: Path) => void;
  /** An inode has lost its last name and its last descriptor. */
  evict_inode: (inode: Inode) => void;
}

export interface Intent {
  readonly access: AccessMask;
  /** Set when the access is to a name about to be made in the directory at `path`. */
  readonly newName?: NewName;
}

export interface NewName {
  readonly name: string;
  readonly directory: boolean;
  /** The owner of the file that gets the name. */
  readonly uid: number;
  /** The file that a hard link will lead to. */
  readonly linkTo?: Path;
}

export interface RecordedUse {
  /** Absolute. A directory's ends in `/`. */
  readonly path: string;
  readonly access: AccessMask;
  readonly isOwner: boolean;
  readonly linkTo?: string;
}

export interface MountRequest {
  readonly operation: 'mount' | 'umount' | 'pivot_root';
  readonly target: string;
  readonly source?: string;
  readonly fstype?: string;
  readonly flags: number;
}

export const fsText: FsText = {
  generic_permission: (task, path, mask) => checkModeBits(task, path.dentry.inode, mask),
  recorded_permission: () => undefined,
  mnt_want_write: (_task, path) => (isReadOnly(path.mount) ? 'EROFS' : undefined),
  security_sb_mount: () => undefined,
  d_instantiate: () => undefined,
  attach_mnt: () => undefined,
  evict_inode: () => undefined,
};
