/** eventfd: a counter that can be waited on. */
import { POLLIN, POLLOUT } from '../../abi/constants/poll.js';
import type { Io } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import { COUNTER_SIZE, deliverCount, EventFile } from './event-file.js';

const MAX_COUNT = 2n ** 64n - 2n;

export class EventFd extends EventFile {
  constructor(
    public count: bigint,
    readonly semaphore: boolean,
  ) {
    super();
  }

  poll(): number {
    return (this.count > 0n ? POLLIN : 0) | (this.count < MAX_COUNT ? POLLOUT : 0);
  }

  read(io: Io, room: number): Outcome {
    if (room < COUNTER_SIZE) return 'EINVAL';
    const take = (): Outcome => {
      const taken = this.semaphore ? 1n : this.count;
      this.count -= taken;
      return deliverCount(io, taken);
    };
    return this.when(io, () => this.count > 0n, take);
  }

  write(io: Io, bytes: Uint8Array): Outcome {
    if (bytes.length < COUNTER_SIZE) return 'EINVAL';
    const added = Buffer.from(bytes.subarray(0, COUNTER_SIZE)).readBigUInt64LE();
    if (added > MAX_COUNT) return 'EINVAL';
    const add = (): Outcome => {
      this.count += added;
      return COUNTER_SIZE;
    };
    return this.when(io, () => this.count + added <= MAX_COUNT, add);
  }
}
