/**
 * Blocking writes to standard output and standard error. The emulator runs without yielding to the
 * event loop, so a stream would hold all of its output in memory while a slow reader catches up.
 */
import { fstatSync, writeSync } from 'node:fs';
import { retryWhileBusy } from '../input/blocking.js';
import { fileError } from '../input/file-error.js';

/** False if the reader has gone. */
export function writeStdout(data: string | Uint8Array): boolean {
  return writeAll(1, data, '<stdout>');
}

export function writeStderr(data: string | Uint8Array): void {
  writeAll(2, data, '<stderr>');
}

/** Asks `process.stdout` only about a device, since its first use loads all of Node's streams. */
export function isTerminal(stream: 'stdout' | 'stderr'): boolean {
  return fstatSync(stream === 'stdout' ? 1 : 2).isCharacterDevice() && process[stream].isTTY;
}

/** When the reader has gone, the rest is dropped, so that the command still ends with its status. */
function writeAll(fd: number, data: string | Uint8Array, name: string): boolean {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  try {
    for (let done = 0; done < bytes.length;) {
      done += retryWhileBusy(() => writeSync(fd, bytes, done));
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EPIPE' && code !== 'ECONNRESET') throw fileError(error, name);
    return false;
  }
  return true;
}
