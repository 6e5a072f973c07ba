/** Writes the file of an `-o` flag: all of it, or nothing. */
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileError } from '../input/file-error.js';
import { writeStdout } from './stdio.js';

const STANDARD_OUTPUT = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];

/**
 * Replaces the file at `path` by renaming a finished copy over it. A symbolic link keeps pointing
 * at it, and it keeps its mode. A device or a pipe is written in place; `-` is standard output.
 */
export function writeFileAtomic(path: string, data: string | Uint8Array): void {
  if (STANDARD_OUTPUT.includes(path)) {
    writeStdout(data);
    return;
  }
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) fs.writeFileSync(path, data);
    else replace(finalTarget(path), data, existing);
  } catch (error) {
    throw fileError(error, path);
  }
}

function replace(path: string, data: string | Uint8Array, existing?: fs.Stats): void {
  // A rename would go through where the user has made the file read-only.
  if (existing) fs.accessSync(path, fs.constants.W_OK);
  const temporary = `${dirname(path)}/.vkernel-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const fd = fs.openSync(temporary, 'wx', existing ? 0o600 : 0o666);
  try {
    fs.writeFileSync(fd, data);
    if (existing) {
      if (process.geteuid?.() === 0) fs.fchownSync(fd, existing.uid, existing.gid);
      fs.fchmodSync(fd, existing.mode & 0o777);
    }
    fs.fsyncSync(fd);
    fs.renameSync(temporary, path);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

/** Unlike realpath, follows a link to a file that does not exist yet. `stat` has ruled out loops. */
function finalTarget(path: string): string {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return finalTarget(resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path)));
}
