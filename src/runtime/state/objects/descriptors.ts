/** Open files, and the tables of descriptors that refer to them. */
import { O_PATH } from '../../../abi/constants/fs.js';
import { FdTable } from '../../../hostkernel/fs/fd-table.js';
import type { Inode } from '../../../hostkernel/fs/inode.js';
import { type FileOps, OpenFile } from '../../../hostkernel/fs/open-file.js';
import { Pipe } from '../../../hostkernel/fs/pipe.js';
import { pseudoFileOps } from '../../../hostkernel/fs/pseudo/file-ops.js';
import { directoryOps, regularOps } from '../../../hostkernel/fs/regular-file.js';
import { Kmsg } from '../../../hostkernel/log/kmsg.js';
import { Socket } from '../../../hostkernel/net/socket.js';
import { EventFile } from '../../../hostkernel/poll/event-file.js';
import { Pidfd } from '../../../hostkernel/task/pidfd.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { EVENT_FILE } from './event-files.js';
import { type PathRecord, restorePath, savePath } from './mounts.js';
import { PIPE } from './pipes.js';
import { SOCKET } from './sockets.js';
import { PROCESS, TASK } from './tasks.js';

interface FdTableRecord {
  readonly users: number;
  readonly descriptors: readonly [fd: number, file: Ref, closeOnExec: boolean][];
}

export const FD_TABLE: Codec<FdTable, FdTableRecord> = {
  kind: 'descriptors',
  save: ({ users, descriptors }, out) => ({
    users,
    descriptors: [...descriptors].map(([fd, { file, closeOnExec }]) => [
      fd,
      out.ref(OPEN_FILE, file),
      closeOnExec,
    ]),
  }),
  make: ({ users }) => Object.assign(new FdTable(), { users }),
  link(table, { descriptors }, from) {
    for (const [fd, file, closeOnExec] of descriptors) {
      table.install(fd, from.get(OPEN_FILE, file), closeOnExec);
    }
  },
};

interface OpenFileRecord {
  readonly path: PathRecord;
  readonly flags: number;
  readonly position: string;
  readonly writeUnchecked?: true | undefined;
  readonly cursor?: OpenFile['cursor'];
  /** Absent where the inode says all. */
  readonly of?:
    | { pipe: Ref }
    | { socket: Ref }
    | { process: Ref }
    | { events: Ref }
    | { kmsg: Ref; seq: number };
}

/** Its references are counted again as descriptors and mappings come back. */
export const OPEN_FILE: Codec<OpenFile, OpenFileRecord> = {
  kind: 'file',
  save: ({ path, flags, position, cursor, writeUnchecked, ops }, out) => ({
    path: savePath(path, out),
    flags,
    position: String(position),
    cursor,
    writeUnchecked: writeUnchecked || undefined,
    of: saveOps(ops, out),
  }),
  make(record, from) {
    const path = restorePath(record.path, from);
    const file = new OpenFile(path, record.flags, restoreOps(record, path.dentry.inode, from));
    file.position = BigInt(record.position);
    file.cursor = record.cursor;
    file.writeUnchecked = record.writeUnchecked === true;
    return file;
  },
};

function saveOps(ops: FileOps, out: Saver): OpenFileRecord['of'] {
  if (ops instanceof Pipe) return { pipe: out.ref(PIPE, ops) };
  if (ops instanceof Socket) return { socket: out.ref(SOCKET, ops) };
  if (ops instanceof Pidfd) return { process: out.ref(PROCESS, ops.group) };
  if (ops instanceof EventFile) return { events: out.ref(EVENT_FILE, ops) };
  if (ops instanceof Kmsg) return { kmsg: out.ref(TASK, ops.opener), seq: ops.seq };
  if (ops.constructor !== Object) throw new Error(`a ${ops.constructor.name} cannot be stored`);
  return undefined;
}

function restoreOps({ of, flags }: OpenFileRecord, inode: Inode, from: Loader): FileOps {
  if (!of) return flags & O_PATH ? {} : opsOfInode(inode, flags, from);
  if ('pipe' in of) return from.get(PIPE, of.pipe);
  if ('socket' in of) return from.get(SOCKET, of.socket);
  if ('events' in of) return from.get(EVENT_FILE, of.events);
  if ('process' in of) return new Pidfd(from.get(PROCESS, of.process));
  return Object.assign(new Kmsg(from.get(TASK, of.kmsg)), { seq: of.seq });
}

/** As an open would find them, without its checks, which have been passed. */
function opsOfInode(inode: Inode, flags: number, { kernel }: Loader): FileOps {
  if (inode.isDirectory) return directoryOps;
  if (inode.pseudo) return inode.sb.isPseudo ? pseudoFileOps(inode.pseudo) : {};
  if (inode.isRegular) return regularOps;
  const ops = kernel.devices.get(inode.rdev)?.(kernel.init, flags);
  if (typeof ops !== 'object') throw new Error(`inode ${inode.ino} is open, and has no driver`);
  return ops;
}
