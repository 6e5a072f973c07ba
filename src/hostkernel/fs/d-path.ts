/** From a place in the tree back to its name. */
import { samePath, type Path } from './mount.js';

export interface PathName {
  readonly name: string;
  /** False when the file lies outside `root`, and the name is from the top of its own tree. */
  readonly reachable: boolean;
}

/** d_path, from `root`, or without one from the top of the mount tree. */
export function pathName(path: Path, root?: Path): PathName {
  let name = '';
  let at = path;
  while (!root || !samePath(at, root)) {
    const { mount, dentry } = at;
    const above = dentry === mount.root ? mount.mountpoint : undefined;
    if (above) {
      at = above;
    } else if (dentry === mount.root || !dentry.parent) {
      return { name: name || '/', reachable: !root };
    } else {
      name = `/${dentry.name}${name}`;
      at = { mount, dentry: dentry.parent };
    }
  }
  return { name: name || '/', reachable: true };
}

/** The name that rules are matched against: it ignores chroot, and a directory's ends in `/`. */
export function ruledName(path: Path): string {
  const { name } = pathName(path);
  return path.dentry.inode.isDirectory && name !== '/' ? `${name}/` : name;
}

/** The text of a link such as /proc/self/fd/3. */
export function linkText(path: Path, root: Path): string {
  if (path.mount.sb.type === 'anon') return path.dentry.name;
  return pathName(path, root).name + (path.dentry.unlinked ? ' (deleted)' : '');
}
