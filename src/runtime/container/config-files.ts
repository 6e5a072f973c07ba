/** The `files` section of a ctr.yaml or a host file. */
import { posix } from 'node:path';
import { encodeBytes } from '../../abi/bytes.js';
import {
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFREG,
  S_IFSOCK,
} from '../../abi/constants/fs.js';
import { makedev } from '../../hostkernel/fs/devices.js';
import type { Document } from '../../input/document.js';
import { quote } from '../../input/suggest.js';
import type { FileSpec } from './spec.js';

export interface FileConfig {
  readonly type?: keyof typeof TYPES;
  readonly content?: string;
  readonly symlink?: string;
  /** Octal digits, such as "0640". A number in a plain object is taken as it is: 0o640. */
  readonly mode?: string | number;
  readonly uid?: number;
  readonly gid?: number;
  readonly major?: number;
  readonly minor?: number;
}

export type FilesConfig = Readonly<Record<string, FileConfig | null>>;

const TYPES = {
  file: S_IFREG | 0o644,
  dir: S_IFDIR | 0o755,
  symlink: S_IFLNK | 0o777,
  fifo: S_IFIFO | 0o644,
  socket: S_IFSOCK | 0o755,
  char: S_IFCHR | 0o600,
  block: S_IFBLK | 0o600,
};

/** `document` is the section itself. */
export function readFiles(document: Document, files: FilesConfig = {}): FileSpec[] {
  const seen = new Set<string>();
  return Object.entries(files).map(([name, config]) => {
    const entry = document.at([name]);
    if (!name.startsWith('/')) {
      entry.fail([], `${quote(name)} must be an absolute path, starting with /`);
    }
    if (name.length >= 4096 || name.includes('\0')) {
      entry.fail([], 'this is not a path that Linux takes');
    }
    const path = posix.resolve(name);
    if (seen.has(path)) entry.fail([], `${path} is given twice`);
    seen.add(path);
    const implied = config?.symlink !== undefined ? 'symlink' : name.endsWith('/') ? 'dir' : 'file';
    return readFile(entry, path, { ...config, type: config?.type ?? implied });
  });
}

function readFile(
  entry: Document,
  path: string,
  config: FileConfig & Required<Pick<FileConfig, 'type'>>,
): FileSpec {
  const { type, content, symlink, uid, gid, major, minor } = config;
  const isDevice = type === 'char' || type === 'block';
  if (content !== undefined && type !== 'file') entry.fail(['content'], `a ${type} has no content`);
  if ((symlink !== undefined) !== (type === 'symlink')) {
    entry.fail([], 'a symlink, and only a symlink, needs `symlink: TARGET`');
  }
  if ((major !== undefined) !== isDevice || (minor !== undefined) !== isDevice) {
    entry.fail([], 'a char or block device, and only a device, needs `major` and `minor`');
  }
  const permissions = type === 'symlink' ? undefined : readMode(entry.at(['mode']), config.mode);
  return {
    path,
    mode: permissions === undefined ? TYPES[type] : (TYPES[type] & ~0o7777) | permissions,
    explicitMode: permissions !== undefined,
    uid,
    gid,
    content: content === undefined ? undefined : encodeBytes(content),
    target: symlink,
    rdev: makedev(major ?? 0, minor ?? 0),
    origin: entry.originOf(),
  };
}

/** What Kubernetes users write for 0400, 0555, 0640, 0644, 0660, 0664, 0770, 0777 and 1777. */
const COMMON_IN_DECIMAL = ['256', '365', '416', '420', '432', '436', '504', '511', '1023'];

/** A mode is read from its digits as written, since YAML takes an unquoted 0640 for decimal. */
export function readMode(
  document: Document,
  value: string | number | undefined,
): number | undefined {
  if (value === undefined) return undefined;
  const raw = document.rawText([]);
  const text = typeof value === 'string' ? value : (raw?.text ?? `0${value.toString(8)}`);
  const digits = /^(?:0o?)?([0-7]{1,4})$/i.exec(text.trim())?.[1];
  if (digits === undefined) {
    document.fail([], `mode ${quote(text)} is not octal: write it like "0644"`);
  }
  if (typeof value === 'number' && COMMON_IN_DECIMAL.includes(text)) {
    document.fail(
      [],
      `mode ${text} may be meant as decimal: write "0${value.toString(8)}" for that, or "0${text}"`,
    );
  }
  return parseInt(digits, 8);
}
