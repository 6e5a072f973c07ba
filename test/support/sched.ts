/** Tasks that run programs, and a record of who ran when. */
import type { Kernel } from '../../src/hostkernel/kernel.js';
import type { Program, Steps } from '../../src/hostkernel/sched/program.js';
import type { SchedAttributes } from '../../src/hostkernel/sched/sched-entity.js';
import { forkTask } from '../../src/hostkernel/task/fork.js';
import type { Task } from '../../src/hostkernel/task/task.js';
import { syscall } from '../../src/runtime/workloads/workload.js';
import { intValue } from '../../src/trace/record.js';

export const MS = 1e6;
export const SECOND = 1e9;

export function spawn(parent: Task, program: Program, attributes: Partial<SchedAttributes> = {}) {
  const task = forkTask(parent, { flags: 0 }) as Task;
  parent.kernel.scheduler.setAttributes(task, attributes);
  parent.kernel.scheduler.start(task, program);
  return task;
}

export function* compute(ns = 1e6 * SECOND): Steps {
  yield ns;
}

export function nanosleep(ns: number) {
  const time = [Math.floor(ns / SECOND), ns % SECOND].map(intValue);
  return { ...syscall('nanosleep'), args: [{ kind: 'array', items: time } as const] };
}

/** Lets time pass, and gives the CPU time that each of `tasks` has had by then. */
export function runFor(kernel: Kernel, ns: number, tasks: readonly Task[] = []) {
  kernel.scheduler.engine.runFor(ns);
  kernel.scheduler.account();
  return tasks.map(({ se }) => se.runtimeNs);
}

/** Makes syscalls and switches free, so that times can be worked out by hand, and logs switches. */
export function watch({ scheduler }: Kernel) {
  Object.assign(scheduler.costs, { syscallNs: 0, contextSwitchNs: 0 });
  const log: { task: Task; ms: number }[] = [];
  scheduler.observers.push({
    switched: (_cpu, _previous, task) => task && log.push({ task, ms: scheduler.now / MS }),
  });
  return log;
}
