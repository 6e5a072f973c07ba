/** Writes the file of an `-o` flag: all of it, or nothing. */
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../input/errors.js';
import { fileError } from '../input/file-error.js';
import { writeStdout } from './stdio.js';

const STANDARD_OUTPUT = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];

/** What is too large to hold comes in chunks. */
type Contents = string | Uint8Array | Iterable<Uint8Array>;

/**
 * Replaces the file at `path` by renaming a finished copy over it. A symbolic link keeps pointing
 * at it, and it keeps its mode. A device or a pipe is written in place; `-` is standard output.
 */
export function writeFileAtomic(path: string, data: Contents): void {
  if (STANDARD_OUTPUT.includes(path)) {
    for (const chunk of chunksOf(data)) writeStdout(chunk);
    return;
  }
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) writeInPlace(path, data);
    else replace(finalTarget(path), data, existing);
  } catch (error) {
    throw fileError(error, path);
  }
}

/** Refuses at once a path that would be refused after a long job, or that is one of its inputs. */
export function checkWritable(
  path: string | undefined,
  inputs: readonly (string | undefined)[] = [],
): void {
  if (path === undefined || STANDARD_OUTPUT.includes(path)) return;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new InputError('is a directory, not a file', { file: path });
    if (existing?.isFile() && inputs.some((input) => isSameFile(input, existing))) {
      throw new InputError('is an input too, and would be lost; give the output another name', {
        file: path,
      });
    }
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    if (!existing || existing.isFile()) {
      fs.accessSync(dirname(finalTarget(path)), fs.constants.W_OK);
    }
  } catch (error) {
    throw fileError(error, path);
  }
}

/** An input that cannot be found is for its reader to report. */
function isSameFile(path: string | undefined, { dev, ino }: fs.Stats): boolean {
  const other = path !== undefined && path !== '-' && fs.existsSync(path) && fs.statSync(path);
  return other && other.dev === dev && other.ino === ino;
}

function chunksOf(data: Contents): Iterable<string | Uint8Array> {
  return typeof data === 'string' || data instanceof Uint8Array ? [data] : data;
}

function writeInPlace(path: string, data: Contents): void {
  const fd = fs.openSync(path, 'w');
  try {
    for (const chunk of chunksOf(data)) fs.writeFileSync(fd, chunk);
  } finally {
    fs.closeSync(fd);
  }
}

function replace(path: string, data: Contents, existing?: fs.Stats): void {
  // A rename would go through where the user has made the file read-only.
  if (existing) fs.accessSync(path, fs.constants.W_OK);
  const temporary = `${dirname(path)}/.vkernel-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const fd = fs.openSync(temporary, 'wx', existing ? 0o600 : 0o666);
  try {
    for (const chunk of chunksOf(data)) fs.writeFileSync(fd, chunk);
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
