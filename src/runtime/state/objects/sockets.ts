/** Sockets, with their connections and what waits in them. */
import type { Address } from '../../../hostkernel/net/address.js';
import {
  type Identity,
  identityOf,
  Socket,
  type SocketKind,
} from '../../../hostkernel/net/socket.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { type Fields, fromBase64, pick, toBase64 } from '../values.js';
import { CRED, type PidRecord, restorePid, savePid } from './credentials.js';
import { INODE } from './inodes.js';
import { NET_NAMESPACE } from './namespaces.js';

const FIELDS = [
  'state',
  'closed',
  'role',
  'lingersUntil',
  'local',
  'formerLocal',
  'remote',
  'maxBacklog',
  'inboxBytes',
  'readShut',
  'writeShut',
  'connecting',
  'disconnecting',
  'hostLocked',
  'portLocked',
  'error',
] as const;

type IdentityRecord = readonly [pid: PidRecord, credentials: Ref];

interface SocketRecord extends SocketKind, Fields<Socket, typeof FIELDS> {
  readonly namespace: Ref;
  readonly peer?: Ref;
  readonly inode?: Ref;
  readonly identity: IdentityRecord;
  readonly peerIdentity?: IdentityRecord;
  readonly backlog: readonly Ref[];
  readonly inbox: readonly [from: Address, base64: string][];
  readonly options: readonly [key: number, value: number][];
}

export const SOCKET: Codec<Socket, SocketRecord> = {
  kind: 'socket',
  save: (socket, out) => ({
    ...pick(socket.kind, ['family', 'type', 'protocol']),
    ...pick(socket, FIELDS),
    namespace: out.ref(NET_NAMESPACE, socket.net),
    peer: out.optional(SOCKET, socket.peer),
    inode: out.optional(INODE, socket.inode),
    identity: saveIdentity(socket.identity, out),
    peerIdentity: socket.peerIdentity && saveIdentity(socket.peerIdentity, out),
    backlog: out.all(SOCKET, socket.backlog),
    inbox: socket.inbox.map(({ from, bytes }) => [from, toBase64(bytes)]),
    options: [...socket.options],
  }),
  make: ({ family, type, protocol, namespace }, from) =>
    new Socket(
      { family, type, protocol },
      from.get(NET_NAMESPACE, namespace),
      identityOf(from.kernel.init),
    ),
  link(socket, record, from) {
    Object.assign(socket, pick(record, FIELDS));
    socket.peer = from.optional(SOCKET, record.peer);
    socket.inode = from.optional(INODE, record.inode);
    socket.identity = restoreIdentity(record.identity, from);
    socket.peerIdentity = record.peerIdentity && restoreIdentity(record.peerIdentity, from);
    for (const pending of from.all(SOCKET, record.backlog)) socket.backlog.push(pending);
    for (const [sender, base64] of record.inbox) {
      socket.inbox.push({ from: sender, bytes: fromBase64(base64) });
    }
    socket.options = new Map(record.options);
  },
};

function saveIdentity({ pid, cred }: Identity, out: Saver): IdentityRecord {
  return [savePid(pid, out), out.ref(CRED, cred)];
}

function restoreIdentity([pid, cred]: IdentityRecord, from: Loader): Identity {
  return { pid: restorePid(pid, from), cred: from.get(CRED, cred) };
}
