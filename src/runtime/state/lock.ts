/**
 * The lock on a state folder. Lock libraries for Node find a dead holder by a timeout, which a long
 * synchronous run would overstay; this one asks whether the holder is alive.
 *
 * The lock is a folder with one entry that names its holder. A folder can be renamed onto an empty
 * one but not onto one with entries, so taking it is atomic. Breaking it removes the dead holder's
 * own entry, so of two who break it at once neither can remove a live holder's.
 */
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../input/errors.js';
import { onFile } from '../../input/file-error.js';
import { isAlive, ownProcessId } from './liveness.js';

const MAX_WAIT_MS = 300_000;
/** How long a holder that cannot be looked up is believed. */
const UNSEEN_HOLDER_MS = 60_000;

export interface Lock {
  /** Its last holder died with it, and may have left files behind. */
  readonly inherited: boolean;
  release(): void;
}

export async function lockFolder(root: string): Promise<Lock> {
  const lock = join(root, 'lock');
  const holder = `${ownProcessId()}.${Math.random().toString(36).slice(2)}`;
  const candidate = join(root, `lock-${holder}`);
  const deadline = Date.now() + MAX_WAIT_MS;
  for (const folder of [candidate, join(candidate, holder)]) {
    onFile(root, () => fs.mkdirSync(folder, 0o700));
  }
  let inherited = false;
  try {
    for (let waitMs = 1; !tryRename(candidate, lock); waitMs = Math.min(2 * waitMs, 25)) {
      const [other] = ifThere(() => fs.readdirSync(lock)) ?? [];
      if (other === undefined) continue;
      if (hasDied(other, lock)) {
        fs.rmSync(join(lock, other), { recursive: true, force: true });
        inherited = true;
      } else if (Date.now() > deadline) {
        const reason = `process ${parseInt(other)} has kept the lock for over ${MAX_WAIT_MS / 1000} s`;
        throw new InputError(reason, { file: lock });
      } else {
        await sleep(waitMs * (0.5 + Math.random()));
      }
    }
  } catch (error) {
    fs.rmSync(candidate, { recursive: true, force: true });
    throw error;
  }
  removeDeadCandidates(root);
  return { inherited, release: () => release(lock, holder) };
}

function tryRename(candidate: string, lock: string): boolean {
  try {
    fs.utimesSync(candidate, new Date(), new Date());
    fs.renameSync(candidate, lock);
    return true;
  } catch (error) {
    if (hasCode(error, 'ENOTEMPTY', 'EEXIST')) return false;
    throw error;
  }
}

function release(lock: string, holder: string): void {
  try {
    fs.rmdirSync(join(lock, holder));
    fs.rmdirSync(lock);
  } catch (error) {
    // The next holder has taken it already.
    if (!hasCode(error, 'ENOTEMPTY', 'EEXIST', 'ENOENT')) throw error;
  }
}

function hasDied(holder: string, folder: string): boolean {
  const alive = isAlive(holder);
  if (alive !== undefined) return !alive;
  const touched = ifThere(() => fs.statSync(folder).mtimeMs) ?? 0;
  return Date.now() - touched > UNSEEN_HOLDER_MS;
}

/** Those of commands that were killed while they waited. */
function removeDeadCandidates(root: string): void {
  for (const name of fs.readdirSync(root)) {
    const path = join(root, name);
    const holder = /^lock-(\d+\.\d*\.\d*\.\w+)$/.exec(name)?.[1];
    if (holder && hasDied(holder, path)) fs.rmSync(path, { recursive: true, force: true });
  }
}

/** Undefined if the file that `read` is after does not exist. */
export function ifThere<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? '');
}
