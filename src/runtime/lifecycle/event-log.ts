/** The events that `vkrun logs` shows: the latest of a container's first process. */
import { formatJson } from '../../output/json.js';
import { type ContainerEvent, type Emit, isSyscallEvent } from '../events.js';
import type { Life } from '../state/records.js';

const MAX_EVENTS = 10_000;
const MAX_DATA = 2 ** 22;

export class EventLog {
  private readonly events: ContainerEvent[];
  private dropped: number;

  constructor({ events, droppedEvents }: Life) {
    this.events = [...events];
    this.dropped = droppedEvents;
  }

  readonly add: Emit = (event) => {
    if (this.events.push(event) >= 2 * MAX_EVENTS) this.trim();
  };

  save(): Pick<Life, 'events' | 'droppedEvents'> {
    this.trim();
    // As `--json` prints them, since a record cannot hold the bigints of a call's `out`.
    const events = this.events.map((event) =>
      isSyscallEvent(event) && !event.out
        ? event
        : (JSON.parse(formatJson(event)) as ContainerEvent),
    );
    return { events, droppedEvents: this.dropped };
  }

  private trim(): void {
    let data = 0;
    const tooMuch = this.events.findLastIndex((event) => {
      data += isSyscallEvent(event) ? (event.data?.length ?? 0) : 0;
      return data > MAX_DATA;
    });
    const count = Math.max(tooMuch + 1, this.events.length - MAX_EVENTS);
    this.dropped += this.events.splice(0, count).length;
  }
}
