/** Lists a tar archive by stepping from header to header, without reading the contents between. */
import { Header } from 'tar/header';
import { quote } from '../suggest.js';
import type { Budget } from './budget.js';
import type { Extent } from './extent.js';
import { FILE_TYPES, PERMISSION_BITS } from './file-type.js';

const BLOCK = 512;
const MAX_EXTENSION_BYTES = 2 ** 20;
/** Linux's PATH_MAX. */
const MAX_PATH = 4096;
const XATTR = 'SCHILY.xattr.';

/** By type flag. `D` is a directory in an incremental GNU archive. */
const TYPES: Readonly<Record<string, number>> = {
  0: FILE_TYPES.file,
  1: FILE_TYPES.file,
  2: FILE_TYPES.symlink,
  3: FILE_TYPES.characterDevice,
  4: FILE_TYPES.blockDevice,
  5: FILE_TYPES.directory,
  6: FILE_TYPES.fifo,
  7: FILE_TYPES.file,
  D: FILE_TYPES.directory,
};
/** Links, devices, directories and pipes have no body, whatever their size field says. */
const BODILESS = /[1-6]/;
/** Headers that describe the next entry (`x`, `L`, `K`) or the archive (`g`, `V`). */
const EXTENSION = /[xLKgV]/;

export interface TarEntry {
  readonly path: string;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly rdev: number;
  readonly target?: string;
  /** The path of the earlier entry that this one is another name for. */
  readonly hardLinkTo?: string;
  readonly xattrs?: ReadonlyMap<string, Uint8Array>;
  readonly contents?: Extent;
}

type Extensions = Map<string, Buffer>;

export function* readTar(archive: Extent, budget: Budget): Generator<TarEntry> {
  let extensions: Extensions = new Map();
  for (let offset = 0; offset < archive.size;) {
    const block = archive.read(offset, BLOCK);
    const header = decodeHeader(block);
    if (header?.nullBlock) return;
    if (!header?.cksumValid) {
      if (offset === 0) archive.fail('is not a tar archive');
      return archive.fail(
        block.length < BLOCK ? 'is cut short' : `has a damaged tar header at byte ${offset}`,
      );
    }
    const flag = header.typeKey === 'Unsupported' ? '?' : header.typeKey;
    const isExtension = EXTENSION.test(flag);
    const declared =
      (isExtension ? undefined : numberOf(extensions, 'size', archive)) ?? header.size;
    const body = archive.slice(offset + BLOCK, BODILESS.test(flag) ? 0 : (declared ?? 0));
    offset += BLOCK + Math.ceil(body.size / BLOCK) * BLOCK;
    // An entry may have one extended header for free.
    if (flag !== 'x' || extensions.size > 0 || body.size === 0) budget.countEntry();
    if (isExtension) {
      readExtension(flag, body, extensions);
    } else {
      yield toEntry(header, block, extensions, body);
      extensions = new Map();
    }
  }
}

function decodeHeader(block: Buffer): Header | undefined {
  try {
    return new Header(block);
  } catch {
    return undefined;
  }
}

function toEntry(header: Header, block: Buffer, extensions: Extensions, body: Extent): TarEntry {
  const text = (key: 'path' | 'linkpath'): string => {
    const value = (extensions.get(key)?.toString() ?? header[key] ?? '').replace(/\0.*/s, '');
    if (value.length > MAX_PATH) {
      body.fail(`has a path longer than the limit of ${MAX_PATH} characters`);
    }
    return value;
  };
  const path = text('path');
  const flag = header.typeKey;
  if (flag === 'S' || extensions.has('GNU.sparse.major') || extensions.has('GNU.sparse.size')) {
    body.fail(`${quote(path)} is a sparse entry, which is not supported; pack it without --sparse`);
  }
  const type = TYPES[flag] ?? body.fail(`${quote(path)} is of an unknown type of tar entry`);
  const xattrs = [...extensions].filter(([key]) => key.startsWith(XATTR));
  return {
    path,
    mode: type | ((header.mode ?? 0) & PERMISSION_BITS),
    uid: numberOf(extensions, 'uid', body) ?? header.uid ?? 0,
    gid: numberOf(extensions, 'gid', body) ?? header.gid ?? 0,
    rdev: flag === '3' || flag === '4' ? deviceNumber(block) : 0,
    target: flag === '2' ? text('linkpath') : undefined,
    hardLinkTo: flag === '1' ? text('linkpath') : undefined,
    xattrs:
      xattrs.length > 0
        ? new Map(xattrs.map(([key, value]) => [key.slice(XATTR.length), value]))
        : undefined,
    contents:
      type === FILE_TYPES.file ? body.slice(0, body.size, `${body.name}:${path}`) : undefined,
  };
}

/** The tar package reads pax records as lines of text, which loses binary ones such as file capabilities. */
function readExtension(flag: string, body: Extent, into: Extensions): void {
  if (body.size > MAX_EXTENSION_BYTES) {
    body.fail('has an extended tar header larger than the limit of 1 MiB');
  }
  const bytes = body.read();
  if (flag === 'L' || flag === 'K') into.set(flag === 'L' ? 'path' : 'linkpath', bytes);
  if (flag !== 'x') return;
  for (let start = 0; start < bytes.length;) {
    const space = bytes.indexOf(' ', start);
    const equals = bytes.indexOf('=', start);
    const end = start + Number(bytes.toString('latin1', start, space));
    if (!(start < space && space < equals && equals < end && bytes[end - 1] === 0x0a)) {
      body.fail('has a damaged pax header');
    }
    into.set(bytes.toString('utf8', space + 1, equals), bytes.subarray(equals + 1, end - 1));
    start = end;
  }
}

function numberOf(extensions: Extensions, key: string, archive: Extent): number | undefined {
  const digits = extensions.get(key)?.toString();
  if (digits === undefined) return undefined;
  return /^\d{1,15}$/.test(digits) ? Number(digits) : archive.fail(`has a damaged pax ${key}`);
}

/** glibc's makedev. The tar package leaves these two fields out of GNU headers. */
function deviceNumber(block: Buffer): number {
  const field = (at: number): number => parseInt(block.toString('latin1', at, at + 8), 8) || 0;
  const [major, minor] = [field(329), field(337)];
  return (major & 0xfff) * 0x100 + (minor & 0xff) + (minor >>> 8) * 0x100000;
}
