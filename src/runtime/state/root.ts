/** The folder that holds a host's state, and who may have it. */
import fs from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../input/errors.js';
import { onFile } from '../../input/file-error.js';
import { ifThere } from './lock.js';

/** One for each user, and needing no privilege. */
export function defaultRoot(): string {
  const { VKERNEL_ROOT: chosen, XDG_RUNTIME_DIR: runtime } = process.env;
  if (chosen) return chosen;
  // After su, the variable may still name the folder of the user before.
  const stats = runtime ? fs.statSync(runtime, { throwIfNoEntry: false }) : undefined;
  if (runtime && stats && isOwn(stats)) return join(runtime, 'vkernel');
  return join(tmpdir(), `vkernel-${process.geteuid?.() ?? userInfo().username}`);
}

/** False if it does not exist. Refuses one in which somebody else could have put state. */
export function checkRoot(root: string): boolean {
  const refuse = (reason: string): never => {
    throw new InputError(`${reason}; give another --root`, { file: root });
  };
  const link = onFile(root, () => ifThere(() => fs.lstatSync(root)));
  if (!link) return false;
  const stats = onFile(root, () => fs.statSync(root));
  if (!stats.isDirectory()) refuse('is not a directory');
  if (!isOwn(stats)) refuse(`belongs to another user (uid ${stats.uid})`);
  if (!isOwn(link) && link.uid !== 0) refuse(`is a link that another user made (uid ${link.uid})`);
  if (stats.mode & 0o002 && !isEmpty(root)) refuse('can be written by every user');
  return true;
}

/** Makes it if need be. An empty one is made private; one with files of the user's keeps its mode. */
export function claimRoot(root: string): void {
  if (!checkRoot(root)) {
    onFile(root, () => makeFolders(resolve(root)));
    checkRoot(root);
  }
  if (isEmpty(root)) onFile(root, () => fs.chmodSync(root, 0o700));
}

/** A folder for a host that is to last only as long as `use`. */
export async function withTemporaryRoot<T>(use: (root: string) => Promise<T>): Promise<T> {
  const root = onFile(tmpdir(), () => fs.mkdtempSync(join(tmpdir(), 'vkernel-')));
  try {
    return await use(root);
  } finally {
    fs.rmSync(root, { recursive: true, force: true });
  }
}

/** Node's recursive mkdir never returns where a folder that exists answers ENOENT, as /proc does. */
function makeFolders(path: string): void {
  if (!fs.existsSync(dirname(path))) makeFolders(dirname(path));
  try {
    fs.mkdirSync(path, 0o700);
  } catch (error) {
    if (!fs.existsSync(path)) throw error;
  }
}

function isOwn({ uid }: fs.Stats): boolean {
  return uid === (process.geteuid?.() ?? uid);
}

function isEmpty(root: string): boolean {
  return onFile(root, () => fs.readdirSync(root)).length === 0;
}
