/** The locks whose waiters may sleep. As in Linux, a newcomer can overtake one who was woken. */
import { PARK, type Steps } from '../sched/program.js';
import type { Task } from '../task/task.js';
import { Lock } from './lock.js';

export class Mutex extends Lock {
  protected override readonly preemptible = true;
  protected holder: Task | undefined;
  protected readonly spinners = new Set<Task>();
  /** The first stays listed while it is awake and trying, so a release wakes no second one. */
  private readonly sleepers = new Set<Task>();

  protected *lock(task: Task): Steps {
    yield this.word.read(task);
    while (this.holder) {
      this.contend(task);
      if (this.shouldSpin()) {
        this.spinners.add(task);
        yield this.spin();
        this.spinners.delete(task);
      } else {
        this.sleepers.add(task);
        yield this.store(task, this.spinners);
        if (this.holder) yield PARK;
      }
      yield this.word.read(task);
    }
    this.setHolder(task);
    this.sleepers.delete(task);
    yield this.store(task, this.spinners);
  }

  protected *unlock(task: Task): Steps {
    yield this.word.read(task);
    this.setHolder(undefined);
    const stallNs = this.store(task, this.spinners);
    const [first] = this.sleepers;
    if (first) this.host.scheduler.resume(first);
    yield stallNs;
  }

  protected shouldSpin(): boolean {
    return false;
  }

  protected setHolder(task: Task | undefined): void {
    this.holder = task;
  }
}

/** Waiters spin while the holder is on a CPU, and sleep when it is not. */
export class AdaptiveMutex extends Mutex {
  private readonly stopSpinners = (): void => {
    for (const spinner of this.spinners) this.host.scheduler.resume(spinner);
  };

  protected override shouldSpin(): boolean {
    return this.holder?.se.cpu?.current === this.holder;
  }

  protected override setHolder(task: Task | undefined): void {
    if (this.holder) this.host.onPreempted.delete(this.holder);
    if (task) this.host.onPreempted.set(task, this.stopSpinners);
    super.setHolder(task);
  }
}
