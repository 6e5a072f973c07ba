/** timerfd: a timer whose expirations are read. It is worked out from the clock when asked. */
import { POLLIN } from '../../abi/constants/poll.js';
import type { Io } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import { COUNTER_SIZE, deliverCount, EventFile } from './event-file.js';

export class TimerFd extends EventFile {
  /** The virtual time of the first expiration that has not been read, if it is armed. */
  expiry: number | undefined;
  intervalNs = 0;

  constructor(readonly clock: number) {
    super();
  }

  poll({ kernel }: Task): number {
    return this.expirations(kernel.scheduler.now) > 0 ? POLLIN : 0;
  }

  readyAt(): number {
    return this.expiry ?? Infinity;
  }

  read(io: Io, room: number): Outcome {
    if (room < COUNTER_SIZE) return 'EINVAL';
    const { scheduler } = io.call.kernel;
    const take = (): Outcome => {
      const count = this.expirations(scheduler.now);
      this.expiry = this.nextAfter(scheduler.now);
      return deliverCount(io, BigInt(count));
    };
    return this.when(io, () => this.expirations(scheduler.now) > 0, take);
  }

  /** When it next expires, whether or not the earlier expirations have been read. */
  nextAfter(now: number): number | undefined {
    const past = this.expirations(now);
    if (this.expiry === undefined || (past > 0 && this.intervalNs === 0)) return undefined;
    return this.expiry + past * this.intervalNs;
  }

  private expirations(now: number): number {
    if (this.expiry === undefined || now < this.expiry) return 0;
    return 1 + (this.intervalNs && Math.floor((now - this.expiry) / this.intervalNs));
  }
}
