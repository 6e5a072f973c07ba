/** signalfd: takes the reader's pending signals as records. */
import { POLLIN } from '../../abi/constants/poll.js';
import type { Io } from '../fs/open-file.js';
import type { Outcome } from '../syscalls/call.js';
import { dequeueSignal, signalsIn, type SignalSet } from '../task/signal.js';
import type { Task } from '../task/task.js';
import { EventFile } from './event-file.js';

const RECORD_SIZE = 128;

export class SignalFd extends EventFile {
  constructor(public mask: SignalSet) {
    super();
  }

  poll(task: Task): number {
    return this.due(task).length > 0 ? POLLIN : 0;
  }

  read(io: Io, room: number): Outcome {
    if (room < RECORD_SIZE) return 'EINVAL';
    const { task } = io.call;
    const take = (): Outcome => {
      const signals = this.due(task).slice(0, room / RECORD_SIZE);
      const records = Buffer.alloc(signals.length * RECORD_SIZE);
      for (const [index, signal] of signals.entries()) {
        dequeueSignal(task, signal);
        records.writeUInt32LE(signal, index * RECORD_SIZE);
      }
      io.call.data = records;
      return records.length;
    };
    return this.when(io, () => this.due(task).length > 0, take);
  }

  private due(task: Task): number[] {
    return signalsIn((task.pending | task.group.pending) & this.mask);
  }
}
