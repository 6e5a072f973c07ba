/** Predicts a program's kernel bottlenecks: a worker on each core draws calls from its syscall mix. */
import type { Steps } from '../../../hostkernel/sched/program.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { type Curves, measureCurves } from '../curve.js';
import { hardwareFor, type Topology } from '../hardware.js';
import { KernelWork } from '../kernels/kernel-work.js';
import { type KernelProfile, locksTaken } from '../kernels/profile.js';
import { createWorkers } from '../kernels/workers.js';
import { type Measurement, Rig } from '../rig.js';
import type { SweepOptions } from '../sweep/simulate.js';
import { weightedDraw } from '../weighted.js';
import type { MixEntry } from './mix.js';

export type PredictOptions = Omit<
  SweepOptions,
  'locks' | 'schedulers' | 'containers' | 'privateLocks'
>;

export interface Suspect {
  readonly kernel: string;
  readonly lock: string;
  readonly protects?: string;
  /** Whether it holds the largest run back. The others come next, once such a lock is removed. */
  readonly likely: boolean;
  /** The share of the workers' time spent waiting for it in the largest run. */
  readonly waitShare: number;
  /** How often the trace's calls would take it, for every thousand of them. */
  readonly perThousandCalls: number;
  /** The calls that take it, the most frequent taker first. */
  readonly calls: readonly string[];
}

export interface Prediction extends Curves<{ readonly kernel: string }> {
  readonly simulated: true;
  readonly hardware: Topology;
  readonly mix: readonly MixEntry[];
  /** For each kernel, every shared lock that the mix takes, longest wait first. */
  readonly bottlenecks: readonly Suspect[];
}

export const PREDICT_EVENTS = 50_000;
const LIKELY_WAIT_SHARE = 0.05;

export function predictBottlenecks(mix: readonly MixEntry[], options: PredictOptions): Prediction {
  const { cores, kernels } = options;
  const hardware = hardwareFor(Math.max(...cores), options);
  const setups = kernels.map(({ name }) => ({ kernel: name }));
  const run = ({ kernel }: { kernel: string }, count: number): Measurement =>
    measure(mix, kernels.find(({ name }) => name === kernel) as KernelProfile, count, options);
  const curves = measureCurves(setups, cores, run, options.onProgress);
  const bottlenecks = kernels.flatMap((profile) => {
    const largest = curves.points.findLast(({ kernel }) => kernel === profile.name);
    return demandFor(profile, mix, options.threads)
      .map(({ lock, ...demand }) => {
        const waiters = largest?.locks.find(({ name }) => name === lock)?.waiters ?? 0;
        const waitShare = waiters / (largest?.cores ?? 1);
        const likely = waitShare >= LIKELY_WAIT_SHARE;
        return { kernel: profile.name, lock, likely, waitShare, ...demand };
      })
      .sort((a, b) => b.waitShare - a.waitShare || b.perThousandCalls - a.perThousandCalls);
  });
  return { simulated: true, hardware, bottlenecks, mix, ...curves };
}

/** The calls are not made again, since their files and peers are gone; each is only charged. */
function measure(
  mix: readonly MixEntry[],
  profile: KernelProfile,
  cores: number,
  options: PredictOptions,
): Measurement {
  const rig = new Rig(cores, { ...hardwareFor(cores, options), keepsLines: true }, options);
  const { kernel } = rig;
  const work = new KernelWork(rig.host, profile, options);
  const draw = weightedDraw(mix, ({ count }) => count, kernel.random);
  function* program(task: Task): Steps {
    for (;;) {
      yield kernel.scheduler.costs.syscallNs;
      yield* work.perform(task, draw());
      rig.operations++;
    }
  }
  for (const task of createWorkers(kernel, cores, options)) rig.start(task, program(task));
  return rig.measure(PREDICT_EVENTS);
}

function demandFor(
  profile: KernelProfile,
  mix: readonly MixEntry[],
  threads = false,
): Pick<Suspect, 'lock' | 'protects' | 'perThousandCalls' | 'calls'>[] {
  const total = mix.reduce((sum, { count }) => sum + count, 0);
  const uses = mix.flatMap((entry) =>
    locksTaken(profile, entry).map(({ lock }) => ({ lock, entry })),
  );
  return Object.entries(profile.locks).flatMap(([lock, { protects, perProcess }]) => {
    const takers = new Map<string, number>();
    for (const { entry } of uses.filter((use) => use.lock === lock)) {
      takers.set(entry.name, (takers.get(entry.name) ?? 0) + entry.count);
    }
    if (takers.size === 0 || (perProcess && !threads)) return [];
    const taken = [...takers.values()].reduce((sum, count) => sum + count);
    const calls = [...takers].sort((a, b) => b[1] - a[1]).map(([name]) => name);
    return [{ lock, protects, perThousandCalls: (1000 * taken) / total, calls }];
  });
}
