/** The descriptors that stand for events: eventfd, timerfd, signalfd, inotify and epoll. */
import { Epoll, type EpollItem } from '../../../hostkernel/poll/epoll.js';
import type { EventFile } from '../../../hostkernel/poll/event-file.js';
import { EventFd } from '../../../hostkernel/poll/eventfd.js';
import { Inotify } from '../../../hostkernel/poll/inotify.js';
import { SignalFd } from '../../../hostkernel/poll/signalfd.js';
import { TimerFd } from '../../../hostkernel/poll/timerfd.js';
import type { Codec, Ref } from '../graph.js';
import { pick } from '../values.js';
import { OPEN_FILE } from './descriptors.js';
import { INODE } from './inodes.js';

type ItemRecord = Omit<EpollItem, 'file' | 'data'> & { file: Ref; data: string };

type EventFileRecord =
  | { readonly count: string; readonly semaphore: boolean }
  | Pick<TimerFd, 'clock' | 'expiry' | 'intervalNs'>
  | { readonly mask: string }
  | { readonly watches: readonly [inode: Ref, watch: number][]; readonly lastWatch: number }
  | { readonly items: readonly ItemRecord[] };

export const EVENT_FILE: Codec<EventFile, EventFileRecord> = {
  kind: 'event-file',
  save(ops, out) {
    if (ops instanceof EventFd) return { count: String(ops.count), semaphore: ops.semaphore };
    if (ops instanceof TimerFd) return pick(ops, ['clock', 'expiry', 'intervalNs']);
    if (ops instanceof SignalFd) return { mask: String(ops.mask) };
    if (ops instanceof Inotify) {
      return {
        watches: [...ops.watches].map(([inode, watch]) => [out.ref(INODE, inode), watch]),
        lastWatch: ops.lastWatch,
      };
    }
    if (!(ops instanceof Epoll)) throw new Error(`a ${ops.constructor.name} cannot be stored`);
    return {
      items: ops.items.map((item) => ({
        ...pick(item, ['fd', 'events', 'spent']),
        file: out.ref(OPEN_FILE, item.file),
        data: String(item.data),
      })),
    };
  },
  make(record) {
    if ('count' in record) return new EventFd(BigInt(record.count), record.semaphore);
    if ('mask' in record) return new SignalFd(BigInt(record.mask));
    if ('watches' in record) return Object.assign(new Inotify(), { lastWatch: record.lastWatch });
    if ('items' in record) return new Epoll();
    return Object.assign(new TimerFd(record.clock), pick(record, ['expiry', 'intervalNs']));
  },
  link(ops, record, from) {
    if (ops instanceof Inotify && 'watches' in record) {
      for (const [inode, watch] of record.watches) ops.watches.set(from.get(INODE, inode), watch);
    }
    if (ops instanceof Epoll && 'items' in record) {
      ops.items = record.items.map((item) => ({
        ...item,
        file: from.get(OPEN_FILE, item.file),
        data: BigInt(item.data),
      }));
    }
  },
};
