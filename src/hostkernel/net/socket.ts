/** One socket's state. What its family does with it is in a {@link Protocol}. */
import { AF_UNIX, SOCK_DGRAM } from '../../abi/constants/net.js';
import { SO_SNDBUF, SOL_SOCKET } from '../../abi/constants/sockopt.js';
import type { Errno } from '../../abi/errno.js';
import type { Cred } from '../cred/cred.js';
import type { Inode } from '../fs/inode.js';
import { type FileOps, type Io, type OpenFile } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import { WaitQueue } from '../syscalls/wait.js';
import type { Pid } from '../task/pid-namespace.js';
import type { Task } from '../task/task.js';
import { emptyAddress, type Address, type GivenAddress } from './address.js';
import type { NetNamespace } from './net-namespace.js';
import { socketReadiness } from './poll.js';
import { receive, send } from './transfer.js';

export interface SocketKind {
  readonly family: number;
  readonly type: number;
  readonly protocol: number;
}

/** Linux's proto_ops, for the steps in which Unix and Internet sockets differ. */
export interface Protocol {
  bind(task: Task, socket: Socket, address: GivenAddress): Errno | undefined;
  connect(io: Io, socket: Socket, address: GivenAddress): Outcome;
  mayListen(task: Task, socket: Socket): Errno | undefined;
  /** Sends one datagram, to `address` or else to where the socket is connected. */
  sendDatagram(io: Io, socket: Socket, message: Outgoing): Outcome;
}

export interface Outgoing {
  readonly bytes: Uint8Array;
  /** MSG_* flags. */
  readonly flags: number;
  readonly address?: GivenAddress;
}

export interface Message {
  bytes: Uint8Array;
  readonly from: Address;
}

/** Who is at one end of a Unix connection. */
export interface Identity {
  readonly pid: Pid;
  readonly cred: Cred;
}

/** net.core.wmem_default, and the most that an unprivileged task may ask for. */
export const DEFAULT_BUFFER = 212_992;

const TIME_WAIT_NS = 60e9;

export class Socket implements FileOps {
  state: 'unconnected' | 'listening' | 'connected' = 'unconnected';
  closed = false;
  /** unhashed_state: a TCP socket that has listened can never connect, nor the other way round. */
  role?: 'listener' | 'client';
  /** TIME_WAIT: it ended its TCP connection first, and once closed holds its port until this virtual time. */
  lingersUntil: number | undefined;
  local: Address;
  /** What a connection took and gave back. It shows until the socket has another port. */
  formerLocal: Address | undefined;
  /** SOCK_BINDADDR_LOCK and SOCK_BINDPORT_LOCK: bind named it, so it outlasts a connection. */
  hostLocked?: boolean;
  portLocked?: boolean;
  remote: Address | undefined;
  /** The other end of a connection, or of a connected Unix datagram socket. */
  peer: Socket | undefined;
  /** The socket file that it is bound to. */
  inode: Inode | undefined;
  identity: Identity;
  /** SO_PEERCRED */
  peerIdentity: Identity | undefined;
  /** The connections that wait to be accepted, and how many it takes to be over full. */
  readonly backlog: Socket[] = [];
  maxBacklog = 0;
  readonly inbox: Message[] = [];
  inboxBytes = 0;
  readShut = false;
  writeShut = false;
  /** A connect has returned EINPROGRESS, and no later one has given its result. */
  connecting = false;
  /** SS_DISCONNECTING: it was shut down with such a connect already failed, and is of no more use. */
  disconnecting?: boolean;
  /** What the next call on it reports: Linux's sk_err. */
  error: Errno | undefined;
  /** The options that have been set, by {@link optionKey}. */
  options = new Map<number, number>();
  /** Tasks that wait for data or for a connection to accept. */
  readonly readable = new WaitQueue();
  /** Tasks that wait for room in its inbox or its backlog. */
  readonly writable = new WaitQueue();

  constructor(
    readonly kind: SocketKind,
    readonly net: NetNamespace,
    creator: Identity,
  ) {
    this.local = emptyAddress(kind.family);
    this.identity = creator;
  }

  get isDatagram(): boolean {
    return this.kind.type === SOCK_DGRAM;
  }

  /** A TCP connection is gone once it has been reset, or both ends have finished sending. */
  get isFinished(): boolean {
    const { kind, peer } = this;
    return kind.family !== AF_UNIX && this.writeShut && !!peer && (peer.writeShut || peer.closed);
  }

  get sendBuffer(): number {
    return this.option(SOL_SOCKET, SO_SNDBUF) || DEFAULT_BUFFER;
  }

  option(level: number, name: number): number {
    return this.options.get(optionKey(level, name)) ?? 0;
  }

  /** sock_error: an error is reported once. */
  takeError(): Errno | undefined {
    const { error } = this;
    this.error = undefined;
    return error;
  }

  deliver(message: Message): void {
    this.inbox.push(message);
    this.inboxBytes += message.bytes.length;
    this.readable.wakeOne();
  }

  wakeAll(): void {
    this.readable.wakeAll();
    this.writable.wakeAll();
  }

  read(io: Io, count: number): Outcome {
    return count === 0 ? 0 : receive(io, this, { count, flags: 0 });
  }

  write(io: Io, bytes: Uint8Array): Outcome {
    return send(io, this, { bytes, flags: 0 });
  }

  poll(): number | undefined {
    return socketReadiness(this);
  }

  /** `unaccepted`: it is closed because its listener is. */
  close(unaccepted = false): void {
    this.closed = true;
    this.net.bound.delete(this);
    if (this.inode) this.inode.socket = undefined;
    this.stopListening();
    this.wakeAll();
    const { peer } = this;
    if (!peer || this.isDatagram) return;
    const reset = unaccepted || this.inbox.length > 0;
    const isTcp = this.kind.family !== AF_UNIX;
    if (reset && !this.isFinished) peer.error = isTcp && this.writeShut ? 'EPIPE' : 'ECONNRESET';
    if (reset && !this.isFinished) peer.lingersUntil = this.lingersUntil = undefined;
    peer.readShut = true;
    // TCP learns that nobody is reading only from the answer to its next segment.
    peer.writeShut ||= reset || !isTcp;
    peer.wakeAll();
  }

  release({ inode }: OpenFile): void {
    this.noteFin(inode.sb.kernel.scheduler.now);
    this.close();
    if (this.lingersUntil !== undefined) this.net.bound.add(this);
  }

  /** The end of a TCP connection that stops sending first is the one that will linger. */
  noteFin(now: number): void {
    const { peer } = this;
    if (this.kind.family === AF_UNIX || !peer || peer.closed || peer.writeShut) return;
    this.lingersUntil = now + TIME_WAIT_NS;
  }

  stopListening(): void {
    for (const pending of this.backlog.splice(0)) pending.close(true);
  }
}

export function optionKey(level: number, name: number): number {
  return level * 0x10000 + name;
}

export function identityOf({ group, cred }: Task): Identity {
  return { pid: group.pid, cred };
}

export function connectPair(a: Socket, b: Socket): void {
  for (const [end, other] of [
    [a, b],
    [b, a],
  ] as const) {
    end.state = 'connected';
    end.peer = other;
    end.remote = other.local;
    end.peerIdentity = other.identity;
  }
}

/** Makes the server's end of a connection, at `local`, and leaves it to be accepted. */
export function queueConnection(client: Socket, listener: Socket, local: Address): Socket {
  const server = new Socket(listener.kind, listener.net, listener.identity);
  server.local = local;
  server.options = new Map(listener.options);
  connectPair(client, server);
  listener.backlog.push(server);
  listener.readable.wakeOne();
  return server;
}
