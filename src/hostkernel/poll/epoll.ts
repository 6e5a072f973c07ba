/** An epoll instance: a list of files of interest, and which of them have something to report. */
import { EPOLLET, EPOLLONESHOT } from '../../abi/constants/poll.js';
import type { OpenFile } from '../fs/open-file.js';
import type { Task } from '../task/task.js';
import { EventFile } from './event-file.js';
import { nextExpiry, READABLE, readiness } from './readiness.js';

export interface EpollItem {
  readonly file: OpenFile;
  /** The descriptor that it was added under, which with the file is its key. */
  readonly fd: number;
  events: number;
  data: bigint;
  /** It is edge-triggered, has been reported, and has not been seen idle since. */
  spent: boolean;
}

export interface EpollEvent {
  readonly item: EpollItem;
  readonly events: number;
}

export class Epoll extends EventFile {
  private list: EpollItem[] = [];

  /** An item lasts until the last descriptor of its file is closed. */
  get items(): EpollItem[] {
    return (this.list = this.list.filter(({ file }) => file.references > 0));
  }

  set items(items: EpollItem[]) {
    this.list = items;
  }

  poll(task: Task): number | undefined {
    const events = this.pending(task);
    return events && (events.length > 0 ? READABLE : 0);
  }

  readyAt(now: number): number {
    return nextExpiry(
      this.items.map(({ file }) => file),
      now,
    );
  }

  /** Undefined if that cannot be told: a spent item that is ready may or may not have had an edge. */
  pending(task: Task): EpollEvent[] | undefined {
    const found = [];
    for (const item of this.items) {
      const state = readiness(task, item.file);
      if (state === undefined) return undefined;
      const events = state & item.events;
      if (events && item.spent) return undefined;
      item.spent = false;
      if (events) found.push({ item, events });
    }
    return found;
  }

  /** ep_send_events. What has been reported goes to the back, so that the rest get their turn. */
  reported(item: EpollItem): void {
    if (item.events & EPOLLONESHOT) item.events = 0;
    item.spent = (item.events & EPOLLET) !== 0;
    this.list = [...this.list.filter((other) => other !== item), item];
  }

  /** How many instances lie beneath this one, at most; Infinity if `other` is one of them. */
  depthAvoiding(other: Epoll): number {
    if (this === other) return Infinity;
    const depths = this.items.map(({ file: { ops } }) =>
      ops instanceof Epoll ? 1 + ops.depthAvoiding(other) : 0,
    );
    return Math.max(0, ...depths);
  }
}
