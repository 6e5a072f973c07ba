/** Reading, writing and seeking, on any kind of descriptor. */
import { S_IFCHR, SEEK_HOLE } from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Value } from '../../../trace/record.js';
import type { Io } from '../../fs/open-file.js';
import { securityFileWrite } from '../../fs/permission.js';
import {
  bytesOf,
  fieldOf,
  itemsOf,
  numberOf,
  type Call,
  type Handler,
  type Outcome,
} from '../call.js';
import { defineRows } from '../row.js';

/** One call moves at most this much, and returns a short count beyond it. Linux's limit is 2 GiB. */
export const MAX_TRANSFER = 64 * 2 ** 20;

const flagsCaveat = 'The RWF_* flags are ignored.';

export const ioRows = defineRows('descriptors', {
  read: { args: ['fd', 'out', 'size'], handler: reader(plainCount) },
  pread64: { args: ['fd', 'out', 'size', 'size'], handler: reader(plainCount, 'offset') },
  readv: { args: ['fd', 'out', 'size'], handler: reader(vectorCount) },
  preadv: { args: ['fd', 'out', 'size', 'size', 'size'], handler: reader(vectorCount, 'offset') },
  preadv2: {
    args: ['fd', 'out', 'size', 'size', 'size', 'flags'],
    caveat: flagsCaveat,
    handler: reader(vectorCount, 'optional'),
  },
  write: { args: ['fd', 'in', 'size'], handler: writer(plainBytes) },
  pwrite64: { args: ['fd', 'in', 'size', 'size'], handler: writer(plainBytes, 'offset') },
  writev: { args: ['fd', 'in', 'size'], handler: writer(vectorBytes) },
  pwritev: { args: ['fd', 'in', 'size', 'size', 'size'], handler: writer(vectorBytes, 'offset') },
  pwritev2: {
    args: ['fd', 'in', 'size', 'size', 'size', 'flags'],
    caveat: flagsCaveat,
    handler: writer(vectorBytes, 'optional'),
  },
  lseek: { args: ['fd', 'size', 'int'], handler: sysLseek },
  fsync: { args: ['fd'], handler: sysFsync },
  fdatasync: { args: ['fd'], handler: sysFsync },
  syncfs: { args: ['fd'], handler: (call) => (call.task.files.get(call.int(0)) ? 0 : 'EBADF') },
  sync: { args: [], handler: () => 0 },
});

/** Whether the fourth argument is an offset; with `optional`, -1 means the file's own position. */
type Positioning = 'offset' | 'optional';

function reader(countOf: (call: Call) => number | Errno, positioning?: Positioning): Handler {
  return (call) => {
    const io = beginIo(call, 'readable', positioning);
    if (isErrno(io)) return io;
    const count = countOf(call);
    if (isErrno(count)) return count;
    const { file } = io;
    if (!file.ops.read || overflows(io, count)) return 'EINVAL';
    if (count === 0 && countOf === vectorCount) return 0;
    if (!call.isNull(1)) return file.ops.read(io, count);
    // A bad buffer shows only once there is something to put in it.
    const outcome = file.ops.read({ ...io, position: io.position ?? Number(file.position) }, count);
    call.data = undefined;
    return typeof outcome === 'number' && outcome > 0 ? 'EFAULT' : outcome;
  };
}

function writer(bytesFrom: (call: Call) => Uint8Array | Errno, positioning?: Positioning): Handler {
  return (call) => {
    const io = beginIo(call, 'writable', positioning);
    if (isErrno(io)) return io;
    const bytes = bytesFrom(call);
    const { file } = io;
    // A bad buffer shows only when it is copied from.
    if (isErrno(bytes)) return (bytes === 'EFAULT' && securityFileWrite(call.task, file)) || bytes;
    if (!file.ops.write || overflows(io, bytes.length)) return 'EINVAL';
    if (bytes.length === 0 && bytesFrom === vectorBytes) return 0;
    return securityFileWrite(call.task, file) ?? file.ops.write(io, bytes);
  };
}

function beginIo(call: Call, need: 'readable' | 'writable', positioning?: Positioning): Io | Errno {
  const offset = positioning && call.long(3);
  const position = positioning === 'optional' && offset === -1n ? undefined : offset;
  if (position !== undefined && position < 0n) return 'EINVAL';
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  if (position !== undefined && !file.isPositional) return 'ESPIPE';
  if (!file[need]) return 'EBADF';
  return { call, file, position: position === undefined ? undefined : Number(position) };
}

/** rw_verify_area */
function overflows({ call, file, position }: Io, count: number): boolean {
  return (position === undefined ? file.position : call.long(3)) + BigInt(count) >= 2n ** 63n;
}

function plainCount(call: Call): number | Errno {
  const count = call.long(2);
  // No buffer that long fits in user space.
  return count < 0n || count > 2n ** 47n ? 'EFAULT' : Math.min(Number(count), MAX_TRANSFER);
}

function plainBytes(call: Call): Uint8Array | Errno {
  const count = plainCount(call);
  return isErrno(count) ? count : (call.bytes(1, count) ?? 'EFAULT');
}

function vectors(list: Value | undefined, count: number): readonly Value[] | Errno {
  if (count > 1024) return 'EINVAL';
  if (count > 0 && !bytesOf(list, 1)) return 'EFAULT';
  const items = itemsOf(list)?.slice(0, count) ?? [];
  return items.some((item) => lengthOf(item) < 0) ? 'EINVAL' : items;
}

/** The room in a list of iovecs, by default readv's. */
export function vectorCount(call: Call, list = call.arg(1), count = call.uint(2)): number | Errno {
  const items = vectors(list, count);
  if (isErrno(items)) return items;
  return Math.min(
    items.reduce((sum, item) => sum + lengthOf(item), 0),
    MAX_TRANSFER,
  );
}

/** The bytes in a list of iovecs, by default writev's. */
export function vectorBytes(
  call: Call,
  list = call.arg(1),
  count = call.uint(2),
): Uint8Array | Errno {
  const items = vectors(list, count);
  if (isErrno(items)) return items;
  const pieces = [];
  let room = MAX_TRANSFER;
  for (const item of items) {
    const piece = bytesOf(fieldOf(item, 'iov_base'), Math.min(lengthOf(item), room));
    if (!piece) return room < MAX_TRANSFER ? Buffer.concat(pieces) : 'EFAULT';
    pieces.push(piece);
    room -= piece.length;
  }
  return Buffer.concat(pieces);
}

function lengthOf(vector: Value): number {
  return numberOf(fieldOf(vector, 'iov_len'));
}

function sysLseek(call: Call): Outcome {
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  if (call.uint(2) > SEEK_HOLE) return 'EINVAL';
  return file.ops.seek?.(file, call.long(1), call.uint(2)) ?? 'ESPIPE';
}

function sysFsync(call: Call): Outcome {
  const file = call.task.files.get(call.int(0));
  if (!file) return 'EBADF';
  const { inode } = file;
  const unsyncable = !file.isPositional || inode.type === S_IFCHR || inode.sb.type === 'proc';
  return unsyncable ? 'EINVAL' : 0;
}
