/** Copying from one descriptor to another: sendfile and copy_file_range. */
import { O_APPEND, S_IFIFO } from '../../../abi/constants/fs.js';
import { isErrno } from '../../../abi/errno.js';
import type { OpenFile } from '../../fs/open-file.js';
import { securityFileWrite } from '../../fs/permission.js';
import { Pipe } from '../../fs/pipe.js';
import { itemsOf, numberOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { MAX_TRANSFER } from './io.js';

export const copyRows = defineRows('descriptors', {
  sendfile: {
    args: ['fd', 'fd', 'pointer', 'size'],
    caveat: 'Only from a stored regular file, and not onto the bytes that it is reading.',
    handler: sysSendfile,
  },
  copy_file_range: { args: ['fd', 'in', 'fd', 'in', 'size', 'flags'], handler: sysCopyFileRange },
});

function sysSendfile(call: Call): Outcome {
  const from = call.task.files.get(call.int(1));
  if (!from?.readable) return 'EBADF';
  if (!call.isNull(2) && !from.isPositional) return 'ESPIPE';
  const start = startOf(call, 2, from);
  if (start < 0 || call.long(3) < 0n) return 'EINVAL';
  const to = call.task.files.get(call.int(0));
  if (!to?.writable) return 'EBADF';
  const refusal =
    to.ops instanceof Pipe ? to.ops.refuseSplice(call.task, to) : securityFileWrite(call.task, to);
  if (refusal) return refusal;
  if (!from.inode.isRegular || from.inode.pseudo || to.inode.type === 0) return UNMODELLED;
  if (to.flags & O_APPEND && to.inode.type !== S_IFIFO) return 'EINVAL';
  const bytes = bytesToSend(from, to, start, Math.min(Number(call.long(3)), MAX_TRANSFER));
  if (!bytes) return UNMODELLED;
  const sent = bytes.length === 0 ? 0 : (to.ops.write?.({ call, file: to }, bytes) ?? 'EINVAL');
  moveTo(
    call,
    2,
    from,
    start + (typeof sent === 'number' ? sent : isErrno(sent) ? 0 : bytes.length),
  );
  return sent;
}

/**
 * splice_direct_to_actor reads until it has enough, so within one file it goes on into what it has
 * just written. Undefined for ranges that overlap, where the bytes depend on the CPU's memcpy.
 */
function bytesToSend(
  from: OpenFile,
  to: OpenFile,
  start: number,
  count: number,
): Uint8Array | undefined {
  const { data } = from.inode;
  const bytes = data.read(start, count);
  const distance = Number(to.position) - start;
  if (from.inode !== to.inode || distance === 0 || bytes.length === 0) return bytes;
  if (Math.abs(distance) < bytes.length) return undefined;
  if (to.position < data.size) return bytes;
  return Buffer.alloc(count, Buffer.concat([bytes], Math.min(distance, count)));
}

/** vfs_copy_file_range. Between two filesystems tmpfs has no way to copy. */
function sysCopyFileRange(call: Call): Outcome {
  const [from, to] = [0, 2].map((index) => call.task.files.get(call.int(index)));
  if (!from || !to) return 'EBADF';
  if (call.int(5) !== 0) return 'EINVAL';
  if (from.inode.isDirectory || to.inode.isDirectory) return 'EISDIR';
  if (!from.inode.isRegular || !to.inode.isRegular) return 'EINVAL';
  if (!from.readable || !to.writable || to.flags & O_APPEND) return 'EBADF';
  if (from.inode.sb !== to.inode.sb) return 'EXDEV';
  const [start, position] = [startOf(call, 1, from), startOf(call, 3, to)];
  if (start < 0 || position < 0) return UNMODELLED;
  const bytes = from.inode.data.read(start, Math.min(Number(call.ulong(4)), MAX_TRANSFER));
  if (from.inode === to.inode && Math.abs(start - position) < bytes.length) return 'EINVAL';
  const copied =
    securityFileWrite(call.task, to) ??
    to.ops.write?.({ call, file: to, position }, bytes) ??
    'EINVAL';
  if (typeof copied !== 'number') return copied;
  moveTo(call, 1, from, start + copied);
  moveTo(call, 3, to, position + copied);
  return copied;
}

/** The offset that the argument points to, or for NULL the file's own position. */
function startOf(call: Call, index: number, file: OpenFile): number {
  return call.isNull(index) ? Number(file.position) : numberOf(itemsOf(call.arg(index))?.[0]);
}

function moveTo(call: Call, index: number, file: OpenFile, offset: number): void {
  if (call.isNull(index)) file.position = BigInt(offset);
  else call.output(index, [offset]);
}
