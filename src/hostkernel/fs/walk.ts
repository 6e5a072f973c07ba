/** Path lookup, step by step as in Linux's fs/namei.c. */
import { encodeBytes } from '../../abi/bytes.js';
import {
  AT_FDCWD,
  NAME_MAX,
  PATH_MAX,
  RESOLVE_BENEATH,
  RESOLVE_IN_ROOT,
  RESOLVE_NO_MAGICLINKS,
  RESOLVE_NO_SYMLINKS,
  RESOLVE_NO_XDEV,
  S_ISVTX,
  S_IWOTH,
} from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { MAX_SYMLINKS } from '../../input/image/walk.js';
import type { Task } from '../task/task.js';
import type { Dentry } from './dentry.js';
import type { Inode } from './inode.js';
import type { PseudoLink } from './pseudo/node.js';
import { followMounts, samePath, type Path } from './mount.js';
import { inodePermission, MAY_EXEC } from './permission.js';

const SCOPED = RESOLVE_BENEATH | RESOLVE_IN_ROOT;

/** A path as a syscall is given it. `name` is undefined for a bad pointer. */
export interface PathArg {
  readonly dirfd: number;
  readonly name: string | undefined;
}

export interface LookupOptions {
  /** Stop at a symbolic link at the end of the path. */
  readonly noFollow?: boolean;
  readonly directory?: boolean;
  /** AT_EMPTY_PATH: an empty name means the descriptor itself. */
  readonly allowEmpty?: boolean;
}

/** A path walked up to its last component. */
export interface LastComponent {
  readonly directory: Path;
  /** Empty when the path has no component, as `/` has none. */
  readonly name: string;
  readonly trailingSlash: boolean;
}

export function lookupPath(task: Task, arg: PathArg, options: LookupOptions = {}): Path | Errno {
  const walk = new Walk(task);
  const last = walk.begin(arg, options.allowEmpty);
  const path = isErrno(last) ? last : walk.finish(last, !options.noFollow);
  if (isErrno(path)) return path;
  return options.directory && !path.dentry.inode.isDirectory ? 'ENOTDIR' : path;
}

export function lookupParent(task: Task, arg: PathArg): LastComponent | Errno {
  return new Walk(task).begin(arg);
}

/** Whether the last component is a real name: not `.`, `..` or the root. */
export function isOrdinary({ name }: LastComponent): boolean {
  return name !== '' && name !== '.' && name !== '..';
}

/** The entry that an ordinary last component names, beneath any mount on it. */
export function lookupEntry({ directory, name }: LastComponent): Dentry | Errno | undefined {
  if (directory.dentry.unlinked) return 'ENOENT';
  const tooLong = name.length > NAME_MAX / 3 && encodeBytes(name).length > NAME_MAX;
  if (tooLong && !directory.mount.sb.isPseudo) return 'ENAMETOOLONG';
  return directory.dentry.lookup(name);
}

/** Where a symbolic link leads: to a text, or for a magic link straight to a file. */
export function linkTarget(
  task: Task,
  { pseudo, target }: Inode,
): ReturnType<PseudoLink['follow']> {
  if (!pseudo || !('follow' in pseudo.node)) return { text: target };
  return pseudo.node.follow({ task, ...pseudo.scope });
}

/** getname */
export function checkName(name: string | undefined, allowEmpty = false): Errno | undefined {
  if (name === undefined) return 'EFAULT';
  if (name === '' && !allowEmpty) return 'ENOENT';
  const tooLong = name.length >= PATH_MAX / 3 && encodeBytes(name).length >= PATH_MAX;
  return tooLong ? 'ENAMETOOLONG' : undefined;
}

/** One lookup in progress: Linux's nameidata. */
export class Walk {
  private root: Path;
  private linksFollowed = 0;
  /** Linux looks its root up only when it needs it, and until then every jump there crosses a mount. */
  private knowsRoot = false;

  constructor(
    private readonly task: Task,
    /** openat2's RESOLVE_* flags. */
    private readonly resolve = 0,
  ) {
    this.root = task.fs.root;
  }

  /** path_init and link_path_walk. */
  begin({ dirfd, name }: PathArg, allowEmpty = false): LastComponent | Errno {
    const invalid = checkName(name, allowEmpty);
    if (invalid || name === undefined) return invalid ?? 'EFAULT';
    this.knowsRoot = name.startsWith('/') || (this.resolve & SCOPED) !== 0;
    if (name.startsWith('/') && !(this.resolve & RESOLVE_IN_ROOT)) {
      return this.toLast(this.root, name);
    }
    const start = dirfd === AT_FDCWD ? this.task.fs.cwd : this.task.files.getRaw(dirfd)?.path;
    if (!start) return 'EBADF';
    if (name !== '' && !start.dentry.inode.isDirectory) return 'ENOTDIR';
    if (this.resolve & SCOPED) this.root = start;
    return this.toLast(start, name);
  }

  /** Takes the last component, and goes on through the links that it leads to. */
  finish(first: LastComponent, follow: boolean, trailing = true): Path | Errno {
    for (let last = first; ;) {
      const path = this.step(last);
      if (isErrno(path)) return path;
      const { inode } = path.dentry;
      // An empty path names its descriptor's file, even if that is a link.
      if (!inode.isSymlink || last.name === '' || !(follow || last.trailingSlash)) {
        return last.trailingSlash && !inode.isDirectory ? 'ENOTDIR' : path;
      }
      const next = this.enterLink(last, path, trailing);
      if (isErrno(next)) return next;
      last = { ...next, trailingSlash: next.trailingSlash || last.trailingSlash };
      // A magic link lands on its file as it is, even if that is a link.
      if (next.name === '' && next.directory.dentry.inode.isSymlink) return next.directory;
    }
  }

  /** One component, without following it if it is a link. */
  step(last: LastComponent): Path | Errno {
    const { directory, name } = last;
    if (name === '' || name === '.') return directory;
    const entry = name === '..' ? undefined : (lookupEntry(last) ?? 'ENOENT');
    if (isErrno(entry)) return entry;
    const next = entry ? { mount: directory.mount, dentry: entry } : this.parentOf(directory);
    return isErrno(next) ? next : this.crossTo(directory, followMounts(next));
  }

  /** pick_link: walks the link at `link` up to the last component of its text. */
  enterLink(last: LastComponent, link: Path, trailing: boolean): LastComponent | Errno {
    if (++this.linksFollowed > MAX_SYMLINKS) return 'ELOOP';
    if (trailing && !this.mayFollow(last.directory, link)) return 'EACCES';
    if (this.resolve & RESOLVE_NO_SYMLINKS) return 'ELOOP';
    const to = linkTarget(this.task, link.dentry.inode);
    if (isErrno(to)) return to;
    if ('text' in to) {
      if (to.text.startsWith('/') && this.resolve & RESOLVE_NO_XDEV && !this.knowsRoot) {
        return 'EXDEV';
      }
      const start = to.text.startsWith('/') ? this.crossTo(link, this.root) : last.directory;
      return isErrno(start) ? start : this.toLast(start, to.text);
    }
    if (this.resolve & RESOLVE_NO_MAGICLINKS) return 'ELOOP';
    const directory = this.resolve & SCOPED ? 'EXDEV' : this.crossTo(link, to);
    return isErrno(directory) ? directory : { directory, name: '', trailingSlash: false };
  }

  private toLast(start: Path, text: string): LastComponent | Errno {
    if (text.startsWith('/') && this.resolve & RESOLVE_BENEATH) return 'EXDEV';
    const names = text.split('/').filter((name) => name !== '');
    let directory = start;
    for (const [index, name] of names.entries()) {
      const refusal = inodePermission(this.task, directory, MAY_EXEC);
      if (refusal) return refusal;
      if (index === names.length - 1) return { directory, name, trailingSlash: text.endsWith('/') };
      const next = this.finish({ directory, name, trailingSlash: true }, true, false);
      if (isErrno(next)) return next;
      if (!next.dentry.inode.isDirectory) return 'ENOTDIR';
      directory = next;
    }
    return { directory, name: '', trailingSlash: false };
  }

  /** follow_dotdot: `..` stops at the root, and leaves a mount by way of its mountpoint. */
  private parentOf(path: Path): Path | Errno {
    this.knowsRoot = true;
    for (let at: Path | undefined = path; at; at = at.mount.mountpoint) {
      if (samePath(at, this.root)) break;
      if (at.dentry === at.mount.root) continue;
      const { parent } = at.dentry;
      return parent?.isWithin(at.mount.root) ? { mount: at.mount, dentry: parent } : 'ENOENT';
    }
    return this.resolve & RESOLVE_BENEATH ? 'EXDEV' : path;
  }

  private crossTo(from: Path, to: Path): Path | Errno {
    return this.resolve & RESOLVE_NO_XDEV && from.mount !== to.mount ? 'EXDEV' : to;
  }

  /** may_follow_link: someone else's link in a directory like /tmp is not followed. */
  private mayFollow(directory: Path, link: Path): boolean {
    const { mode, uid } = directory.dentry.inode;
    const owner = link.dentry.inode.uid;
    return (
      (mode & (S_ISVTX | S_IWOTH)) !== (S_ISVTX | S_IWOTH) ||
      owner === this.task.cred.fsuid ||
      owner === uid ||
      this.task.kernel.sysctls.integer('fs.protected_symlinks') === 0
    );
  }
}
