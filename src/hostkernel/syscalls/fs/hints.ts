/** Advice on caching and writing back. Files are in memory, so only the arguments matter. */
import {
  POSIX_FADV_NOREUSE,
  S_IFIFO,
  SYNC_FILE_RANGE_WRITE_AND_WAIT,
} from '../../../abi/constants/fs.js';
import type { OpenFile } from '../../fs/open-file.js';
import type { Call, Handler, Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const hintRows = defineRows('descriptors', {
  fadvise64: { args: ['fd', 'size', 'size', 'int'], handler: onFile(fadvise) },
  readahead: {
    args: ['fd', 'size', 'size'],
    handler: onFile(readahead),
  },
  sync_file_range: { args: ['fd', 'size', 'size', 'flags'], handler: onFile(syncRange) },
});

function onFile(act: (call: Call, file: OpenFile) => Outcome): Handler {
  return (call) => {
    const file = call.task.files.get(call.int(0));
    return file ? act(call, file) : 'EBADF';
  };
}

/** generic_fadvise */
function fadvise(call: Call, { inode }: OpenFile): Outcome {
  if (inode.type === S_IFIFO) return 'ESPIPE';
  return call.long(2) < 0n || call.uint(3) > POSIX_FADV_NOREUSE ? 'EINVAL' : 0;
}

function readahead(call: Call, { readable, inode }: OpenFile): Outcome {
  if (!readable) return 'EBADF';
  return inode.isRegular && call.long(2) >= 0n ? 0 : 'EINVAL';
}

function syncRange(call: Call, { inode }: OpenFile): Outcome {
  const [offset, length] = [call.long(1), call.long(2)];
  const inRange = offset >= 0n && length >= 0n && offset + length < 2n ** 63n;
  if (call.uint(3) & ~SYNC_FILE_RANGE_WRITE_AND_WAIT || !inRange) return 'EINVAL';
  return inode.isRegular || inode.isDirectory ? 0 : 'ESPIPE';
}
