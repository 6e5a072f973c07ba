/** One multiprogrammed run on the host. A task's speed follows from what shares its cache. */
import { Kernel } from '../../../hostkernel/kernel.js';
import type { Cpu } from '../../../hostkernel/sched/cpu.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import { NS_PER_SECOND } from '../../../hostkernel/sched/tunables.js';
import { exitTask, releaseTask } from '../../../hostkernel/task/exit.js';
import { startProcess } from '../../../hostkernel/task/start.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { started } from '../rig.js';
import { ARRAY_SCHEDULERS, ArrayQueue } from './array-queue.js';
import { ContentionScheduler, isMaster, siblingOf } from './contention-scheduler.js';

export const BASE_SCHEDULERS = ['cfs', 'o1', 'rsdl'] as const;
export type BaseScheduler = (typeof BASE_SCHEDULERS)[number];

/** `pinned` binds the more intense half of the tasks to the masters by hand. */
export const POLICIES = ['default', 'aware', 'pinned'] as const;
export type CorunPolicy = (typeof POLICIES)[number];

export interface Program {
  readonly name: string;
  readonly aloneSeconds: number;
  readonly intensity: number;
  readonly memoryBound: boolean;
  readonly accessRate: number;
  /** Its speed beside each program, by name, as a share of its speed alone. */
  readonly speedBeside: ReadonlyMap<string, number>;
}

export interface RunSettings {
  readonly cores: number;
  /** It ends when every copy has run this often. */
  readonly runs: number;
  /** A longer program is cut to this much work a run, and its times are scaled back up. */
  readonly runLengthNs: number;
  readonly maxcnt: number;
  readonly seed: number;
}

/** A place in the workload, which one process after another fills. */
export interface Copy {
  readonly program: Program;
  /** The seconds that each finished run took. */
  readonly times: number[];
}

export function runTogether(
  programs: readonly Program[],
  base: BaseScheduler,
  policy: CorunPolicy,
  { cores, runs, runLengthNs, maxcnt, seed }: RunSettings,
): { copies: Copy[]; matchRate: number } {
  const kernel = new Kernel({ cpus: cores, seed });
  const { scheduler, random } = kernel;
  const programOf = new WeakMap<Task, Program>();
  const accessRate = (task: Task): number => programOf.get(task)?.accessRate ?? 0;
  if (base !== 'cfs') {
    for (const cpu of scheduler.cpus) cpu.fair = new ArrayQueue(ARRAY_SCHEDULERS[base]);
  }
  if (policy === 'aware') new ContentionScheduler(scheduler, { accessRate, maxcnt });

  const picks = { all: 0, matched: 0 };
  const runningOn = ({ current }: Cpu): Program | undefined => current && programOf.get(current);
  const retime = (cpu: Cpu): void => {
    const speed = runningOn(cpu)?.speedBeside.get(runningOn(siblingOf(cpu))?.name ?? '') ?? 1;
    if (cpu.current && cpu.current.se.speed !== speed) scheduler.setSpeed(cpu.current, speed);
  };
  scheduler.observers.push({
    switched(cpu) {
      retime(cpu);
      retime(siblingOf(cpu));
      const [mine, other] = [runningOn(cpu), runningOn(siblingOf(cpu))];
      if (isMaster(cpu) || !mine || !other) return;
      picks.all++;
      if (mine.memoryBound !== other.memoryBound) picks.matched++;
    },
  });

  let unfinished = programs.length;
  function launch(copy: Copy, affinity: Set<number> | undefined): void {
    const task = started(startProcess(kernel, { flags: 0 }));
    const began = scheduler.now;
    const { aloneSeconds } = copy.program;
    const workNs = Math.min(aloneSeconds * NS_PER_SECOND, runLengthNs);
    function* run(): Steps {
      yield workNs;
      if (copy.times.push(((scheduler.now - began) / workNs) * aloneSeconds) === runs) unfinished--;
      exitTask(task, { code: 0 });
      releaseTask(task);
      launch(copy, affinity);
    }
    programOf.set(task, copy.program);
    scheduler.setAffinity(task, affinity);
    scheduler.start(task, run());
  }

  const copies = programs
    .toSorted((a, b) => b.intensity - a.intensity)
    .map((program): Copy => ({ program, times: [] }));
  const side = (master: boolean): Set<number> =>
    new Set(scheduler.cpus.filter((cpu) => isMaster(cpu) === master).map(({ id }) => id));
  // They start in a random order, which decides who first shares a cache with whom.
  const arrivals = copies.map((copy, rank) => ({ copy, rank, at: random.next() }));
  for (const { copy, rank } of arrivals.sort((a, b) => a.at - b.at)) {
    launch(copy, policy === 'pinned' ? side(rank < copies.length / 2) : undefined);
  }
  scheduler.runUntil(() => unfinished === 0);
  return { copies, matchRate: picks.matched / Math.max(1, picks.all) };
}
