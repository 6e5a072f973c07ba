/** A container image as a read-only tree. It is synchronous, because the emulated kernel is. */

export interface Image {
  /** As the user gave it. */
  readonly path: string;
  readonly root: ImageNode;
  /** Only OCI layouts and `docker save` archives have one. */
  readonly config?: ImageConfig;
}

/** How the image asks to be run. */
export interface ImageConfig {
  /** `USER[:GROUP]`, each a name or a number. */
  readonly user?: string;
  readonly env: readonly string[];
  readonly entrypoint: readonly string[];
  readonly cmd: readonly string[];
  readonly workingDir?: string;
  /** In OCI's spelling, such as `amd64`. */
  readonly architecture?: string;
}

export interface ImageNode {
  /** With the S_IFMT bits. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  /** A device's number, encoded as glibc's `makedev` does. */
  readonly rdev: number;
  /** What a symbolic link points to. */
  readonly target?: string;
  readonly xattrs?: ReadonlyMap<string, Uint8Array>;
  /** The same object for all hard links to one file. */
  readonly identity: object;
  /** Empty unless this is a directory. */
  children(): ReadonlyMap<string, ImageNode>;
  /** Empty unless this is a regular file. */
  read(): Buffer;
}

/** Linux's MAXSYMLINKS. */
const MAX_SYMLINKS = 40;

/** The node at `path`, following symbolic links as a process rooted in the image would. */
export function resolveInImage(image: Pick<Image, 'root'>, path: string): ImageNode | undefined {
  const trail: ImageNode[] = [];
  const pending = path.split('/').reverse();
  let links = 0;
  for (let name; (name = pending.pop()) !== undefined;) {
    const current = trail.at(-1) ?? image.root;
    if (!isDirectory(current)) return undefined;
    if (name === '..') trail.pop();
    if (name === '' || name === '.' || name === '..') continue;
    const node = current.children().get(name);
    if (!node) return undefined;
    if (node.target === undefined) {
      trail.push(node);
      continue;
    }
    if (++links > MAX_SYMLINKS) return undefined;
    if (node.target.startsWith('/')) trail.length = 0;
    pending.push(...node.target.split('/').reverse());
  }
  return trail.at(-1) ?? image.root;
}

export function isDirectory({ mode }: Pick<ImageNode, 'mode'>): boolean {
  return (mode & 0o170000) === 0o040000;
}
