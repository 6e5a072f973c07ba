/** Every kind of object that a table can hold. */
import type { Kernel } from '../../../hostkernel/kernel.js';
import type { Codec } from '../graph.js';
import { CGROUP } from './cgroups.js';
import { CRED, PIDS } from './credentials.js';
import { DENTRY } from './dentries.js';
import { FD_TABLE, OPEN_FILE } from './descriptors.js';
import { EVENT_FILE } from './event-files.js';
import { IMAGE, INODE, SUPERBLOCK } from './inodes.js';
import { FS_CONTEXT, MOUNT } from './mounts.js';
import { NAMESPACES } from './namespaces.js';
import { CONSOLE, PIPE } from './pipes.js';
import { SOCKET } from './sockets.js';
import { PROCESS, SIGNAL_ACTIONS, TASK } from './tasks.js';

const ALL: readonly Codec[] = [
  ...[TASK, PROCESS, SIGNAL_ACTIONS, CRED, PIDS, CGROUP, ...Object.values(NAMESPACES)],
  ...[SUPERBLOCK, IMAGE, INODE, DENTRY, MOUNT, FS_CONTEXT],
  ...[FD_TABLE, OPEN_FILE, PIPE, CONSOLE, SOCKET, EVENT_FILE],
];

export const CODECS: ReadonlyMap<string, Codec> = new Map(ALL.map((codec) => [codec.kind, codec]));

/** What a kernel boots with, and is never without. Each one's number is its place here, from 1. */
export function bootObjects({ init, rootCgroup, anonymousFs }: Kernel): object[] {
  const { cgroup, uts, ipc, net, time } = init.namespaces;
  const namespaces = [init.cred.userNamespace, init.pidNamespace, cgroup, uts, ipc, net, time];
  return [init, init.group, rootCgroup, anonymousFs, ...namespaces];
}
