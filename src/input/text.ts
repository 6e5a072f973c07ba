/** Turns a user's file into text, however an editor or a shell saved it. */
import { closeSync, openSync, readSync } from 'node:fs';
import { retryWhileBusy } from './blocking.js';
import { InputError } from './errors.js';
import { fileError } from './file-error.js';

/** Configs and profiles are read whole. Traces are streamed, and have no such limit. */
export const MAX_TEXT_BYTES = 16 * 2 ** 20;

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** The text of a file, or of standard input for `-`. */
export function readText(path: string): string {
  const file = displayName(path);
  let fd = 0;
  try {
    if (path !== '-') fd = openSync(path, 'r');
    return decodeText(readToEnd(fd, file), file);
  } catch (error) {
    throw fileError(error, file);
  } finally {
    if (fd !== 0) closeSync(fd);
  }
}

/** How messages name the file at `path`. */
export function displayName(path: string): string {
  return path === '-' ? '<stdin>' : path;
}

/** Decodes UTF-8 or UTF-16, drops the byte-order mark and ends every line with LF. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\r\n|\r\n?/g, '\n');
  if (text.includes('\0')) {
    throw new InputError('is a binary file, not UTF-8 or UTF-16 text', { file });
  }
  const suspect = text.indexOf('\ufffd');
  if (suspect >= 0 && !isValid(bytes, encoding)) {
    const line = text.slice(0, suspect).split('\n').length;
    const reason = `is not valid ${encoding.toUpperCase()}; save the file as UTF-8`;
    throw new InputError(reason, { file, line });
  }
  return text;
}

/** By the byte-order mark or, without one, by the zero halves of ASCII characters. */
export function detectEncoding(head: Uint8Array): Encoding {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, 1024);
  const even = sample.filter((byte, index) => byte === 0 && index % 2 === 0).length;
  const odd = sample.filter((byte, index) => byte === 0 && index % 2 === 1).length;
  if (Math.abs(even - odd) <= sample.length / 8) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Reads in pieces, since a pipe or a device tells no size and may never end. */
function readToEnd(fd: number, file: string): Buffer {
  const chunk = Buffer.allocUnsafe(2 ** 16);
  const pieces: Buffer[] = [];
  let total = 0;
  for (let count; (count = retryWhileBusy(() => readSync(fd, chunk))) > 0;) {
    total += count;
    if (total > MAX_TEXT_BYTES) {
      throw new InputError(`is larger than the limit of ${MAX_TEXT_BYTES / 2 ** 20} MiB`, { file });
    }
    pieces.push(Buffer.from(chunk.subarray(0, count)));
  }
  return Buffer.concat(pieces);
}

function isValid(bytes: Uint8Array, encoding: Encoding): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
