import type { Steps } from '../sched/program.js';
import type { Task } from '../task/task.js';
import { Lock } from './lock.js';

/** Linux 2.6's spinlock. All waiters watch one word, so every write costs each of them a miss. */
export class TicketLock extends Lock {
  /** Those with a ticket, in order. The first is being served. */
  protected readonly queue: Task[] = [];

  protected *lock(task: Task): Steps {
    yield this.word.read(task);
    yield* this.takeTicket(task);
  }

  /** The caller has just read the word. */
  protected *takeTicket(task: Task): Steps {
    this.queue.push(task);
    yield this.store(task, this.queue);
    if (this.queue[0] !== task) this.contend(task);
    while (this.queue[0] !== task) {
      yield this.spin();
      yield this.word.read(task);
    }
  }

  protected *unlock(task: Task): Steps {
    yield this.word.read(task);
    this.queue.shift();
    yield this.store(task, this.queue);
  }
}
