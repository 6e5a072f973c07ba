/** Compares the default scheduler, the contention-aware one and pinning on mixes of programs. */
import { NS_PER_MS, NS_PER_SECOND } from '../../../hostkernel/sched/tunables.js';
import { InputError } from '../../../input/errors.js';
import { unknownWord } from '../../../input/suggest.js';
import type { OnProgress } from '../curve.js';
import { DEFAULT_MAXCNT } from './contention-scheduler.js';
import { classifyPrograms, type CorunMatrix, mean } from './matrix.js';
import type { Mix } from './mix.js';
import {
  BASE_SCHEDULERS,
  type BaseScheduler,
  type Copy,
  type CorunPolicy,
  POLICIES,
  type Program,
  type RunSettings,
  runTogether,
} from './run.js';

export interface CorunOptions extends Partial<RunSettings> {
  readonly schedulers?: readonly BaseScheduler[];
  /** For each program of the matrix. By default its intensity, as from a perfect counter. */
  readonly accessRates?: readonly number[];
  readonly onProgress?: OnProgress;
}

export interface Schedule {
  readonly workload: string;
  readonly scheduler: BaseScheduler;
  readonly policy: CorunPolicy;
  /** The share of the slaves' switches that set a memory-bound task beside a CPU-bound one. */
  readonly matchRate: number;
  /** How much less the sum of the programs' times is than under the default policy. */
  readonly improvement: number;
  readonly programs: readonly ProgramTimes[];
}

export interface ProgramTimes {
  readonly name: string;
  /** The mean time of a run, waiting for a core included. */
  readonly seconds: number;
  /** Of the copies' mean time, from one run to the next. */
  readonly variance: number;
  readonly improvement: number;
}

const MAX_TASKS = 1024;
const MIN_RUN_NS = NS_PER_MS;
/** Bounds the virtual time, and so the real time, that a run takes. */
const MAX_SLOWDOWN = 100;

/** A mix is for one pair of cores; each further pair gets as many copies again. */
export function simulateCorun(
  matrix: CorunMatrix,
  mixes: readonly Mix[],
  options: CorunOptions = {},
): Schedule[] {
  const { cores = 2, runs = 5, runLengthNs = 2 * NS_PER_SECOND, seed = 1 } = options;
  const { maxcnt = DEFAULT_MAXCNT, schedulers = BASE_SCHEDULERS } = options;
  if (cores % 2 !== 0) throw new InputError(`cores come in pairs; ${cores} is odd`);
  if (runLengthNs < MIN_RUN_NS) throw new InputError('the run length must be at least 1ms');
  const known = programsOf(matrix, options.accessRates);
  const workloads = mixes.map((mix) => ({ name: mix.name, tasks: tasksOf(mix, known, cores / 2) }));
  const schedules: Schedule[] = [];
  for (const { name: workload, tasks } of workloads) {
    for (const scheduler of schedulers) {
      let usual: ProgramTimes[] | undefined;
      for (const policy of POLICIES) {
        const settings = { cores, runs, runLengthNs, maxcnt, seed };
        const { copies, matchRate } = runTogether(tasks, scheduler, policy, settings);
        const programs = timesOf(copies, usual);
        const improvement = 1 - totalOf(programs) / totalOf((usual ??= programs));
        schedules.push({ workload, scheduler, policy, matchRate, improvement, programs });
        options.onProgress?.(schedules.length / mixes.length / schedulers.length / POLICIES.length);
      }
    }
  }
  return schedules;
}

function programsOf(matrix: CorunMatrix, accessRates?: readonly number[]): Program[] {
  return classifyPrograms(matrix).map(({ name, intensity, class: kind }, j) => {
    const aloneSeconds = matrix.alone[j] ?? NaN;
    const speedBeside = new Map(
      matrix.programs.map((other, i) => [other, aloneSeconds / (matrix.beside[i]?.[j] ?? NaN)]),
    );
    const accessRate = accessRates?.[j] ?? intensity;
    return {
      name,
      aloneSeconds,
      intensity,
      memoryBound: kind === 'memory',
      accessRate,
      speedBeside,
    };
  });
}

function tasksOf({ name: workload, copies }: Mix, known: Program[], pairs: number): Program[] {
  const count = pairs * copies.reduce((sum, [, each]) => sum + each, 0);
  if (count > MAX_TASKS) {
    throw new InputError(`workload ${workload} has ${count} tasks; the limit is ${MAX_TASKS}`);
  }
  return copies.flatMap(([name, each]) => {
    const program = known.find((other) => other.name.toLowerCase() === name.toLowerCase());
    const names = known.map((other) => other.name);
    if (!program) throw new InputError(unknownWord('program', name, names));
    if (program.aloneSeconds * NS_PER_SECOND < MIN_RUN_NS) {
      throw new InputError(`${program.name} runs for less than 1ms; times must be in seconds`);
    }
    if (Math.min(...program.speedBeside.values()) < 1 / MAX_SLOWDOWN) {
      throw new InputError(
        `${program.name} is slowed more than the limit of ${MAX_SLOWDOWN} times`,
      );
    }
    return Array<Program>(each * pairs).fill(program);
  });
}

function timesOf(copies: readonly Copy[], usual?: readonly ProgramTimes[]): ProgramTimes[] {
  return [...new Set(copies.map(({ program }) => program))].map((program, index) => {
    const times = copies.filter((copy) => copy.program === program).map((copy) => copy.times);
    const runs = Math.min(...times.map(({ length }) => length));
    const byRun = Array.from({ length: runs }, (_, run) => mean(times.map((of) => of[run] ?? NaN)));
    const seconds = mean(byRun);
    return {
      name: program.name,
      seconds,
      variance: mean(byRun.map((time) => (time - seconds) ** 2)),
      improvement: 1 - seconds / (usual?.[index]?.seconds ?? seconds),
    };
  });
}

function totalOf(programs: readonly ProgramTimes[]): number {
  return programs.reduce((sum, { seconds }) => sum + seconds, 0);
}
