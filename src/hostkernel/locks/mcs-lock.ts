import type { Steps } from '../sched/program.js';
import type { Task } from '../task/task.js';
import { Lock } from './lock.js';

/** A queue lock. Each waiter spins on a node of its own, so a release disturbs only the next. */
export class McsLock extends Lock {
  /** The linked nodes. The first holds the lock, and the lock word points to the last. */
  private readonly queue: Task[] = [];

  protected *lock(task: Task): Steps {
    const { banks } = this.host;
    yield this.word.read(task);
    const predecessor = this.queue.at(-1);
    this.queue.push(task);
    yield this.word.write(task);
    if (!predecessor) return;
    this.contend(task);
    yield banks.access('store', banks.chipOf(predecessor));
    if (this.queue[0] !== task) yield this.spin();
    yield banks.access('lockMiss', banks.chipOf(task));
  }

  protected *unlock(task: Task): Steps {
    const { banks, scheduler } = this.host;
    if (this.queue.length === 1) yield this.word.read(task);
    // A successor has written its address into this task's node.
    if (this.queue.length > 1) yield banks.access('lockMiss', banks.chipOf(task));
    this.queue.shift();
    const [successor] = this.queue;
    if (!successor) return void (yield this.word.write(task));
    const stallNs = banks.access('store', banks.chipOf(successor));
    scheduler.resume(successor);
    yield stallNs;
  }
}
