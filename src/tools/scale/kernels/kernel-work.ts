/** What a syscall costs under a kernel's profile: time of its own, and a turn at each of its locks. */
import { createLock, type LockKind } from '../../../hostkernel/locks/kinds.js';
import type { LockHost } from '../../../hostkernel/locks/lock-host.js';
import type { Lock } from '../../../hostkernel/locks/lock.js';
import { CacheLine } from '../../../hostkernel/locks/memory-banks.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { UNIT_NS } from '../hardware.js';
import type { CallShape } from './call-shape.js';
import { type KernelProfile, locksTaken, type LockUse } from './profile.js';

export interface WorkOptions {
  /** Replaces the kind of every lock in the profile. */
  readonly lock?: LockKind;
  /** The time that a worker spends in user space before each call. */
  readonly userNs?: number;
}

/** Assumed, as orders of magnitude, and the same for every kernel. The study gives none. */
const CALL_NS = [
  { names: /^(v?fork|clone3?|execve|exit_group)$/, ns: 100_000 },
  { names: /^(read|write|mmap|munmap)$/, ns: 10_000 },
];
const OTHER_CALL_NS = 2000;
const CRITICAL_SECTION_NS = UNIT_NS;

interface Guarded {
  readonly lock: Lock;
  /** The data under the lock, which misses when another CPU had it last. */
  readonly data: CacheLine;
}

export class KernelWork {
  private readonly plans = new Map<string, { ns: number; uses: LockUse[] }>();
  private readonly instances = new WeakMap<object, Map<string, Guarded>>();

  constructor(
    private readonly host: LockHost,
    private readonly profile: KernelProfile,
    private readonly options: WorkOptions,
  ) {}

  /** The call's own time is spread before its locks, and varies by half either way. */
  *perform(task: Task, shape: CallShape): Steps {
    const { ns, uses } = this.planFor(shape);
    const share = (ns * (0.5 + task.kernel.random.next())) / (uses.length + 1);
    this.host.counts.instruction += 2 * uses.length + 1;
    yield share + (this.options.userNs ?? 0);
    for (const use of uses) {
      const { lock, data } = this.instanceFor(task, use.lock);
      yield* lock.acquire(task, use.site);
      yield CRITICAL_SECTION_NS + data.write(task, 'cacheMiss');
      yield* lock.release(task);
      yield share;
    }
  }

  private planFor(shape: CallShape): { ns: number; uses: LockUse[] } {
    const key = `${shape.name} ${shape.on}`;
    let plan = this.plans.get(key);
    if (!plan) {
      const ns = CALL_NS.find(({ names }) => names.test(shape.name))?.ns ?? OTHER_CALL_NS;
      this.plans.set(key, (plan = { ns, uses: locksTaken(this.profile, shape) }));
    }
    return plan;
  }

  /** A lock's memory is on the chip of the task that first takes it. */
  private instanceFor(task: Task, name: string): Guarded {
    const { host } = this;
    const { kind = 'ticket', perProcess } = this.profile.locks[name] ?? {};
    const owner = perProcess ? task.files : task.kernel.text.lock_owner(task, name);
    let owned = this.instances.get(owner);
    if (!owned) this.instances.set(owner, (owned = new Map<string, Guarded>()));
    let guarded = owned.get(name);
    if (!guarded) {
      const chip = host.banks.chipOf(task);
      const lock = createLock(this.options.lock ?? kind, host, { name, chip });
      owned.set(name, (guarded = { lock, data: new CacheLine(host.banks, chip) }));
    }
    return guarded;
  }
}
