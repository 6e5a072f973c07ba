/** The lock protocols, by name. */
import type { LockHost } from './lock-host.js';
import type { Lock, LockOptions } from './lock.js';
import { McsLock } from './mcs-lock.js';
import { AdaptiveMutex, Mutex } from './mutex.js';
import { RequesterLock } from './requester-lock.js';
import { TicketLock } from './ticket-lock.js';

const PROTOCOLS = {
  ticket: TicketLock,
  mcs: McsLock,
  mutex: Mutex,
  adaptive: AdaptiveMutex,
  requester: RequesterLock,
};

export type LockKind = keyof typeof PROTOCOLS;
export const LOCK_KINDS = Object.keys(PROTOCOLS) as readonly LockKind[];

export function createLock(kind: LockKind, host: LockHost, options: LockOptions): Lock {
  return new PROTOCOLS[kind](host, options);
}
