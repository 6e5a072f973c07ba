/** Reading and writing a pseudo file through a descriptor. */
import { decodeBytes, encodeBytes } from '../../../abi/bytes.js';
import { O_ACCMODE, O_RDONLY, O_WRONLY } from '../../../abi/constants/fs.js';
import type { Errno } from '../../../abi/errno.js';
import { UNMODELLED } from '../../syscalls/call.js';
import type { Task } from '../../task/task.js';
import type { FileOps } from '../open-file.js';
import { deliver, positionOf, seekSimple } from '../regular-file.js';
import type { PseudoFile, PseudoInstance } from './node.js';

export function openPseudoFile(
  task: Task,
  instance: PseudoInstance,
  flags: number,
): FileOps | Errno {
  const file: PseudoFile = instance.node;
  const { scope } = instance;
  const mode = flags & O_ACCMODE;
  // kernfs refuses at open what the file has no way to do, even to root.
  const unable =
    (mode !== O_RDONLY && !(file.mode & 0o222)) || (mode !== O_WRONLY && !(file.mode & 0o444));
  if (unable && !scope.pidNamespace) return 'EACCES';
  return file.open?.({ task, ...scope }, flags) ?? pseudoFileOps(instance);
}

export function pseudoFileOps({ node, scope }: PseudoInstance): FileOps {
  const file: PseudoFile = node;
  return {
    read(io, count) {
      if (!file.read) return file.mode & 0o444 ? UNMODELLED : 'EINVAL';
      const start = positionOf(io);
      const text = file.read({ task: io.call.task, ...scope });
      return deliver(io, encodeBytes(text).subarray(start, start + count));
    },
    write(io, bytes) {
      if (!file.write) return file.mode & 0o222 ? UNMODELLED : 'EIO';
      if (bytes.length === 0) return 0;
      if (file.writeAtStart && positionOf(io) !== 0) return 'EINVAL';
      const failure = file.write({ task: io.call.task, ...scope }, decodeBytes(bytes));
      if (!failure && file.writeAtStart && io.position === undefined) {
        io.file.position = BigInt(bytes.length);
      }
      return failure ?? bytes.length;
    },
    seek: seekSimple,
  };
}
