/** A container image as a read-only tree. It is synchronous, because the emulated kernel is. */
import { walk } from './walk.js';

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

/** The node at `path`, following symbolic links as a process rooted in the image would. */
export function resolveInImage(image: Pick<Image, 'root'>, path: string): ImageNode | undefined {
  return walk(image.root, path, (directory, name) => directory.children().get(name));
}
