/** Reading, writing and seeking in stored files and directories, as tmpfs does it. */
import {
  O_APPEND,
  SEEK_CUR,
  SEEK_DATA,
  SEEK_END,
  SEEK_HOLE,
  SEEK_SET,
} from '../../abi/constants/fs.js';
import { RLIMIT_FSIZE } from '../../abi/constants/process.js';
import { SIGXFSZ } from '../../abi/constants/signal.js';
import type { Errno } from '../../abi/errno.js';
import { PAGE_SIZE } from '../mm/page.js';
import { sendSignal } from '../task/signal.js';
import type { Task } from '../task/task.js';
import { removePrivileges } from './attributes.js';
import type { FileOps, Io, OpenFile } from './open-file.js';

export const regularOps: FileOps = {
  read: (io, count) => deliver(io, io.file.inode.data.read(positionOf(io), count)),

  write(io, bytes) {
    const { call, file } = io;
    if (bytes.length === 0) return 0;
    const { data } = file.inode;
    // O_APPEND wins even over pwrite's offset.
    const start = file.flags & O_APPEND ? data.size : positionOf(io);
    const tooLarge = checkNewSize(call.task, start + 1);
    if (tooLarge) return tooLarge;
    const written = bytes.subarray(0, call.task.rlimit(RLIMIT_FSIZE) - start);
    removePrivileges(call.task, file.inode);
    data.write(start, written);
    if (io.position === undefined) file.position = BigInt(start + written.length);
    return written.length;
  },

  seek(file, offset, whence) {
    const size = BigInt(file.inode.data.size);
    if (whence === SEEK_END) return seekTo(file, size + offset);
    if (whence !== SEEK_DATA && whence !== SEEK_HOLE) return seekSimple(file, offset, whence);
    if (offset < 0n || offset >= size) return 'ENXIO';
    const found = findPage(file, Number(offset), whence === SEEK_DATA);
    if (found === undefined && whence === SEEK_DATA) return 'ENXIO';
    return seekTo(file, found === undefined ? size : BigInt(found));
  },
};

export const directoryOps: FileOps = { read: () => 'EISDIR', seek: seekSimple };

/** For files with no end to seek from. */
export function seekSimple(file: OpenFile, offset: bigint, whence: number): bigint | Errno {
  if (whence === SEEK_SET) return seekTo(file, offset);
  return whence === SEEK_CUR ? seekTo(file, file.position + offset) : 'EINVAL';
}

export function positionOf({ file, position }: Io): number {
  return position ?? Number(file.position);
}

/** Hands bytes read from the current position to the caller. */
export function deliver(io: Io, bytes: Uint8Array): number {
  io.call.data = bytes;
  if (io.position === undefined) io.file.position += BigInt(bytes.length);
  return bytes.length;
}

/** inode_newsize_ok */
export function checkNewSize(task: Task, size: number): Errno | undefined {
  if (size <= task.rlimit(RLIMIT_FSIZE)) return undefined;
  sendSignal(task, SIGXFSZ);
  return 'EFBIG';
}

function seekTo(file: OpenFile, position: bigint): bigint | Errno {
  return position < 0n || position >= 2n ** 63n ? 'EINVAL' : (file.position = position);
}

/** The first offset from `from` that is in a page with data, or in one without. */
function findPage(
  { inode: { data } }: OpenFile,
  from: number,
  wantData: boolean,
): number | undefined {
  if (data.source) return wantData ? from : undefined;
  let at = from;
  for (const [start, bytes] of data.written()) {
    const end = start + Math.ceil(bytes.length / PAGE_SIZE) * PAGE_SIZE;
    if (end <= at) continue;
    if (wantData) return Math.max(at, start);
    if (start > at) break;
    at = end;
  }
  return wantData || at >= data.size ? undefined : at;
}
