/** Runs a benchmark on 1 to N cores under each kernel's lock profile. */
import type { LockKind } from '../../../hostkernel/locks/kinds.js';
import type { LockScheduler } from '../../../hostkernel/locks/lock-host.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import { InputError } from '../../../input/errors.js';
import { unknownWord } from '../../../input/suggest.js';
import { type Curves, measureCurves, type OnProgress } from '../curve.js';
import { hardwareFor, type HardwareOptions, type Topology } from '../hardware.js';
import { KernelWork } from '../kernels/kernel-work.js';
import type { KernelProfile } from '../kernels/profile.js';
import { createWorkers, type Placement } from '../kernels/workers.js';
import { type Measurement, Rig, type RunOptions } from '../rig.js';
import { type Benchmark, type BenchmarkName, BENCHMARKS } from './benchmarks.js';
import { Worker } from './worker.js';

/** With `containers`, each set-up runs with the locks shared and with `privateLocks` (all) private. */
export interface SweepOptions extends HardwareOptions, Omit<RunOptions, 'scheduler'>, Placement {
  readonly cores: readonly number[];
  readonly kernels: readonly KernelProfile[];
  /** `native` keeps each lock's own kind; another replaces them all. */
  readonly locks?: readonly (LockKind | 'native')[];
  readonly schedulers?: readonly LockScheduler[];
  readonly userNs?: number;
  readonly onProgress?: OnProgress;
}

export interface SweepSetup {
  readonly kernel: string;
  readonly lock: LockKind | 'native';
  readonly scheduler: LockScheduler;
  /** Where the workers run: on the host, or in containers whose locks are shared or private. */
  readonly isolation: 'host' | 'shared' | 'private';
}

export interface SweepResult extends Curves<SweepSetup> {
  readonly simulated: true;
  readonly benchmark: BenchmarkName;
  readonly hardware: Topology;
  readonly containers?: number;
}

/** A benchmark's operations are much alike, so few are needed. */
export const SWEEP_EVENTS = 15_000;

export function simulateSweep(name: BenchmarkName, options: SweepOptions): SweepResult {
  const { cores, containers, locks = ['native'], schedulers = ['default'] } = options;
  const hardware = hardwareFor(Math.max(...cores), options);
  const benchmark: Benchmark = BENCHMARKS[name];
  const profiles = options.kernels.map((profile) => ({
    name: profile.name,
    locks: { ...profile.locks, ...benchmark.adds?.locks },
    calls: [...profile.calls, ...(benchmark.adds?.calls ?? [])],
  }));
  const lockNames = profiles.flatMap((profile) => Object.keys(profile.locks));
  const { privateLocks = lockNames } = options;
  const unknown = privateLocks.find((lock) => !lockNames.includes(lock));
  if (unknown !== undefined) throw new InputError(unknownWord('lock', unknown, lockNames));

  const isolations = containers ? (['shared', 'private'] as const) : (['host'] as const);
  const setups = profiles.flatMap(({ name: kernel }) =>
    locks.flatMap((lock) =>
      schedulers.flatMap((scheduler) =>
        isolations.map((isolation): SweepSetup => ({ kernel, lock, scheduler, isolation })),
      ),
    ),
  );
  const run = (setup: SweepSetup, count: number): Measurement => {
    const { lock, scheduler, isolation } = setup;
    const profile = profiles.find((each) => each.name === setup.kernel) as KernelProfile;
    const machine = { ...hardwareFor(count, options), keepsLines: true };
    const rig = new Rig(count, machine, { ...options, scheduler });
    const { userNs } = options;
    const work = new KernelWork(rig.host, profile, { userNs, ...(lock !== 'native' && { lock }) });
    const placement = { ...options, privateLocks: isolation === 'private' ? privateLocks : [] };
    createWorkers(rig.kernel, count, placement).forEach((task, id) => {
      rig.start(task, repeat(benchmark, new Worker(task, id, work), rig));
    });
    return rig.measure(SWEEP_EVENTS);
  };
  const curves = measureCurves(setups, cores, run, options.onProgress);
  return { simulated: true, benchmark: name, hardware, containers, ...curves };
}

function* repeat(benchmark: Benchmark, worker: Worker, rig: Rig): Steps {
  const operation = yield* benchmark.prepare(worker);
  for (;;) {
    yield* operation();
    rig.operations++;
  }
}
