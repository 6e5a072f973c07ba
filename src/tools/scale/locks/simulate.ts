/** The lock-thrashing experiment: one worker a core, each running the workload's sections. */
import { createLock, type LockKind } from '../../../hostkernel/locks/kinds.js';
import type { LockHost, LockScheduler } from '../../../hostkernel/locks/lock-host.js';
import type { Lock } from '../../../hostkernel/locks/lock.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import { startProcess } from '../../../hostkernel/task/start.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { InputError } from '../../../input/errors.js';
import { type Curves, measureCurves, type OnProgress } from '../curve.js';
import { hardwareFor, type HardwareOptions, type Topology, UNIT_NS } from '../hardware.js';
import { type Measurement, Rig, type RunOptions, started } from '../rig.js';
import { weightedDraw } from '../weighted.js';
import type { LockWorkload, Section } from './workload.js';

export interface LocksOptions extends HardwareOptions, Omit<RunOptions, 'scheduler'> {
  readonly cores: readonly number[];
  /** Each kind of lock is run under each scheduler. */
  readonly locks?: readonly LockKind[];
  readonly schedulers?: readonly LockScheduler[];
  /** For the requester-based lock. */
  readonly threshold?: number;
  readonly onProgress?: OnProgress;
}

export interface LockSetup {
  readonly lock: LockKind;
  readonly scheduler: LockScheduler;
}

export interface LocksResult extends Curves<LockSetup> {
  readonly simulated: true;
  readonly workload: string;
  /** The machine of the largest run. */
  readonly hardware: Topology;
}

/** Enough to place the flat top of a speedup curve. */
export const LOCKS_EVENTS = 100_000;

export function simulateLocks(workload: LockWorkload, options: LocksOptions): LocksResult {
  const { cores, locks = ['ticket'], schedulers = ['default'] } = options;
  const hardware = hardwareFor(Math.max(...cores), options);
  const bank = Math.max(...workload.critical.map((section) => section.bank ?? 0));
  if (hardware.memory === 'numa' && bank >= hardware.chips) {
    throw new InputError(`a lock is in bank ${bank}, but the last bank is ${hardware.chips - 1}`);
  }
  const setups = locks.flatMap((lock) => schedulers.map((scheduler) => ({ lock, scheduler })));
  const run = (setup: LockSetup, count: number): Measurement =>
    measure(workload, setup, count, options);
  const curves = measureCurves(setups, cores, run, options.onProgress);
  return { simulated: true, workload: workload.name, hardware, ...curves };
}

function measure(
  workload: LockWorkload,
  { lock: kind, scheduler }: LockSetup,
  cores: number,
  options: LocksOptions,
): Measurement {
  // In the study's model even an uncontended lock word is fetched from its bank each time.
  const hardware = { ...hardwareFor(cores, options), keepsLines: false };
  const rig = new Rig(cores, hardware, { ...options, scheduler });
  const { kernel, host } = rig;
  const locks = new Map<string, Lock>();
  const critical = workload.critical.map((section, index) => {
    const { lock: name = `lock ${index + 1}`, bank: chip = 0 } = section;
    const { threshold } = options;
    const lock = locks.get(name) ?? createLock(kind, host, { name, chip, threshold });
    locks.set(name, lock);
    return { section, lock };
  });
  const weightOf = ({ probability = 1 }: Section): number => probability;
  const drawNonCritical = weightedDraw(workload.nonCritical, weightOf, kernel.random);
  const drawCritical = weightedDraw(critical, ({ section }) => weightOf(section), kernel.random);

  for (let worker = 0; worker < cores; worker++) {
    const task = started(startProcess(kernel, { flags: 0 }));
    rig.start(task, work(rig, task, drawNonCritical, drawCritical));
  }
  return rig.measure(LOCKS_EVENTS);
}

function* work(
  rig: Rig,
  task: Task,
  drawNonCritical: () => Section,
  drawCritical: () => { section: Section; lock: Lock },
): Steps {
  for (;;) {
    yield* execute(rig.host, drawNonCritical());
    const { section, lock } = drawCritical();
    yield* lock.acquire(task);
    yield* execute(rig.host, section);
    yield* lock.release(task);
    rig.operations++;
  }
}

function* execute(host: LockHost, { interval, misses = 0 }: Section): Steps {
  host.counts.instruction += misses + 1;
  for (let left = misses; left > 0; left--) {
    yield interval * UNIT_NS;
    yield host.banks.missAnywhere();
  }
  yield interval * UNIT_NS;
}
