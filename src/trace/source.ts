/**
 * A trace file as a stream of whole lines, whatever its compression and encoding. Each character
 * of a chunk is one byte of UTF-8, which is the fastest form to scan; `decodeLine` makes text of it.
 */
import { closeSync, openSync, readSync } from 'node:fs';
import { decodeBytes } from '../abi/bytes.js';
import { InputError } from '../input/errors.js';
import { fileError } from '../input/file-error.js';
import { detectEncoding, displayName } from '../input/text.js';
import { MAX_LINE_BYTES } from './limits.js';

type Pieces = AsyncIterable<Buffer>;

/** Small enough that a chunk dies young and costs the garbage collector nothing. */
const PIECE_BYTES = 96 * 1024;
const SNIFF_BYTES = 1024;
const NEWLINE = 10;
const RETURN = 13;
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]{0,24}m/g;

const UNREADABLE: readonly (readonly [magic: string, reason: string])[] = [
  ['0a0d0d0a', 'is a binary sysdig capture; turn it into text with "sysdig -pc -r FILE"'],
  ['fd377a585a', 'is compressed with xz; pipe it in: "xzcat FILE | vkimg ... -"'],
  ['28b52ffd', 'is compressed with zstd; pipe it in: "zstdcat FILE | vkimg ... -"'],
  ['425a68', 'is compressed with bzip2; pipe it in: "bzcat FILE | vkimg ... -"'],
  ['504b0304', 'is a zip archive; unpack it first'],
];

/** Only the last chunk may end without a newline. `onBytes` is told of bytes read from the file. */
export async function* readChunks(
  path: string,
  onBytes?: (count: number) => void,
): AsyncGenerator<string> {
  const file = displayName(path);
  try {
    yield* wholeLines(decode(readPieces(path, onBytes), file), file);
  } catch (error) {
    const isGzip = error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');
    if (!isGzip) throw fileError(error, file);
    throw new InputError(`is a damaged gzip file: ${error.message}`, { file }, { cause: error });
  }
}

/** Text from part of a chunk. It is a copy, so keeping it does not keep the chunk. */
export function decodeLine(bytes: string): string {
  return decodeBytes(Buffer.from(bytes, 'latin1'));
}

/** A piece is valid only until the next is asked for. */
async function* readPieces(path: string, onBytes?: (count: number) => void): Pieces {
  if (path === '-') {
    for await (const piece of process.stdin as Pieces) {
      onBytes?.(piece.length);
      yield piece;
    }
    return;
  }
  const fd = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(PIECE_BYTES);
    for (let count; (count = readSync(fd, buffer)) > 0;) {
      onBytes?.(count);
      yield buffer.subarray(0, count);
    }
  } finally {
    closeSync(fd);
  }
}

async function* decode(raw: Pieces, file: string): Pieces {
  let [head, pieces] = await peek(raw);
  if (head[0] === 0x1f && head[1] === 0x8b) [head, pieces] = await peek(gunzip(pieces));
  const magic = head.toString('hex', 0, 8);
  const [, reason] = UNREADABLE.find(([prefix]) => magic.startsWith(prefix)) ?? [];
  if (reason) throw new InputError(reason, { file });
  const encoding = detectEncoding(head);
  if (encoding !== 'utf-8') {
    const decoder = new TextDecoder(encoding);
    for await (const piece of pieces) yield Buffer.from(decoder.decode(piece, { stream: true }));
    return;
  }
  let skip = magic.startsWith('efbbbf') ? 3 : 0;
  for await (const piece of pieces) {
    yield piece.subarray(skip);
    skip = 0;
  }
}

/** The first bytes of a stream, and the whole stream, of which they are the first piece. */
async function peek(pieces: Pieces): Promise<[Buffer, Pieces]> {
  const iterator = pieces[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < SNIFF_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): Pieces {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

async function* gunzip(pieces: Pieces): Pieces {
  const [{ createGunzip }, { pipeline }] = await Promise.all([
    import('node:zlib'),
    import('node:stream'),
  ]);
  async function* copies(): Pieces {
    for await (const piece of pieces) yield Buffer.from(piece);
  }
  // A failure anywhere in the pipeline is thrown by the loop that reads its end.
  yield* pipeline(copies(), createGunzip({ chunkSize: PIECE_BYTES }), () => undefined) as Pieces;
}

async function* wholeLines(pieces: Pieces, file: string): AsyncGenerator<string> {
  let partial = '';
  let separator: number | undefined;
  for await (const piece of pieces) {
    separator ??=
      !piece.includes(NEWLINE) && piece.subarray(0, -1).includes(RETURN) ? RETURN : NEWLINE;
    const first = piece.indexOf(separator) + 1;
    const last = piece.lastIndexOf(separator) + 1;
    if (partial.length + (first || piece.length) > MAX_LINE_BYTES) {
      throw new InputError(`has a line longer than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`, {
        file,
      });
    }
    if (first > 0) {
      // Joining only the line that straddles two pieces saves copying the rest.
      yield tidy(partial + piece.toString('latin1', 0, first), separator);
      yield tidy(piece.toString('latin1', first, last), separator);
      partial = '';
    }
    partial += piece.toString('latin1', last);
  }
  yield tidy(partial, RETURN);
}

function tidy(chunk: string, separator: number): string {
  const plain = chunk.includes('\x1b') ? chunk.replace(COLOUR, '') : chunk;
  if (!plain.includes('\r')) return plain;
  return plain.replace(separator === RETURN ? /\r\n?/g : /\r\r?\n/g, '\n');
}
