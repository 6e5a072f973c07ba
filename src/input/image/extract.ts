/** Writes an image out as a folder, for a real runtime to run. */
import * as fs from 'node:fs';
import { InputError, type Warning } from '../errors.js';
import { fileError } from '../file-error.js';
import { isDirectory, isFile, PERMISSION_BITS } from './file-type.js';
import type { Image, ImageNode } from './image.js';

/**
 * Fills `directory`, which must be new or empty, and warns of what Node cannot create. Links were
 * resolved when the tree was built and each name is created once, so no write follows one.
 * Set-user-ID files are kept: put `directory` inside one that other users cannot enter.
 */
export function extractImage(image: Image, directory: string): Warning[] {
  const warnings: Warning[] = [];
  const firstNames = new Map<object, string>();
  const warn = (path: string, loss: string): void => {
    warnings.push({
      message: `${path.slice(directory.length)} ${loss}`,
      origin: { file: image.path },
    });
  };

  const write = (node: ImageNode, path: string): void => {
    const firstName = firstNames.get(node.identity);
    if (firstName !== undefined) return fs.linkSync(firstName, path);
    if (isDirectory(node)) {
      if (node !== image.root) fs.mkdirSync(path, 0o700);
      for (const [name, child] of node.children()) write(child, `${path}/${name}`);
    } else if (isFile(node)) {
      fs.writeFileSync(path, node.read(), { flag: 'wx', mode: 0o600 });
      firstNames.set(node.identity, path);
    } else if (node.target) {
      fs.symlinkSync(node.target, path);
    } else {
      // The runtime mounts a /dev of its own.
      if (!path.startsWith(`${directory}/dev/`)) warn(path, 'is a special file, and was left out');
      return;
    }
    if (node.xattrs?.has('security.capability')) {
      warn(path, 'was written without its file capabilities');
    }
    setAttributes(node, path);
  };

  try {
    fs.mkdirSync(directory, { recursive: true });
    if (fs.readdirSync(directory).length > 0) {
      throw new InputError('is not empty', { file: directory });
    }
    write(image.root, directory);
  } catch (error) {
    throw fileError(error, (error as NodeJS.ErrnoException).path ?? directory);
  }
  return warnings;
}

/** The owner first, since chown clears the set-user-ID bit. */
function setAttributes({ mode, uid, gid, target }: ImageNode, path: string): void {
  if (process.geteuid?.() === 0) fs.lchownSync(path, uid, gid);
  if (target === undefined) fs.chmodSync(path, mode & PERMISSION_BITS);
}
