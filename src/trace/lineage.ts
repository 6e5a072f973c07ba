/**
 * Sits between a reader and the sink, and sees to it that a thread's calls come after the call
 * that made it, under the pid which that call returned. Tracers promise neither: a child often
 * runs before its parent's clone returns, and in a pid namespace clone returns another number.
 */
import { MAX_HELD_CALLS } from './limits.js';
import type { PendingRecord } from './plain-record.js';
import type { TraceSink } from './record.js';

/** A call, or the end of the thread with that pid. */
type Event = PendingRecord | number;

const MAX_UNCLAIMED = 1024;

export function makesTask(name: string): boolean {
  return name === 'clone' || name === 'clone3' || name === 'vfork' || name === 'fork';
}

export class Lineage {
  /** Calls that make a task, and have begun and not returned. */
  forksInFlight = 0;
  /** Pids that a fork returned and that have not appeared yet. */
  private readonly expected = new Set<number>();
  /** Those of them that are lower than their parent's, and so are of an inner pid namespace. */
  private readonly unclaimed = new Map<number, { readonly parent: number }>();
  private readonly innerPids = new Map<number, number>();
  private readonly held = new Map<number, Event[]>();
  private heldCount = 0;

  constructor(private readonly sink: TraceSink) {}

  expects(pid: number): boolean {
    return this.expected.has(pid);
  }

  /** The reader has met a thread for the first time. */
  appeared(pid: number): void {
    if (this.forksInFlight > 0 && !this.expected.has(pid)) {
      if (!this.held.has(pid)) this.held.set(pid, []);
    } else {
      this.admit(pid);
    }
  }

  syscall(record: PendingRecord): void {
    if (this.held.size > 0 || this.innerPids.size > 0 || makesTask(record.name)) this.route(record);
    else this.sink.syscall(record);
  }

  exit(pid: number): void {
    this.route(pid);
  }

  /** A call counted in `forksInFlight` has been handed to `syscall`, or dropped. */
  forkEnded(): void {
    if (--this.forksInFlight === 0) this.releaseAll();
  }

  releaseAll(): void {
    for (const pid of this.held.keys()) this.deliver(this.release(pid));
  }

  private route(event: Event): void {
    const queue = this.held.get(typeof event === 'number' ? event : event.pid);
    if (!queue) return this.deliver([event]);
    queue.push(event);
    if (++this.heldCount > MAX_HELD_CALLS) this.releaseAll();
  }

  /** Delivering a fork adds the child's calls to `events`. */
  private deliver(events: Event[]): void {
    for (const event of events) {
      if (typeof event === 'number') {
        this.sink.exit?.(this.innerPids.get(event) ?? event);
        this.innerPids.delete(event);
        continue;
      }
      const parent = event.pid;
      event.pid = this.innerPids.get(parent) ?? parent;
      this.sink.syscall(event);
      const child = makesTask(event.name) ? (event.returned ?? 0) : 0;
      if (child <= 0) continue;
      this.expected.add(child);
      if (this.held.has(child)) for (const each of this.release(child)) events.push(each);
      else if (child < parent && this.unclaimed.size < MAX_UNCLAIMED) {
        this.unclaimed.set(child, { parent });
      }
    }
  }

  private release(pid: number): Event[] {
    const queue = this.held.get(pid) ?? [];
    this.held.delete(pid);
    this.heldCount -= queue.length;
    this.admit(pid);
    return queue;
  }

  /** A new pid that no fork returned is the oldest child made in an inner namespace. */
  private admit(pid: number): void {
    const [oldest] = this.unclaimed;
    const inner =
      oldest && !this.expected.has(pid) && pid > oldest[1].parent ? oldest[0] : undefined;
    if (inner !== undefined) this.innerPids.set(pid, inner);
    this.expected.delete(inner ?? pid);
    this.unclaimed.delete(inner ?? pid);
  }
}
