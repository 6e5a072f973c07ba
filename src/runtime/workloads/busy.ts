/** Processes that only compute. */
import type { Steps } from '../../hostkernel/sched/program.js';
import { NS_PER_SECOND } from '../../hostkernel/sched/tunables.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import { parseDuration } from '../../input/quantity.js';
import { reap, spawn, type Workload } from './workload.js';

const MAX_CPU_SECONDS = 86_400;

export const busy: Workload = {
  settings: ['tasks', 'duration'],
  create({ tasks = 1, duration = '100ms' }, origin) {
    const ns = parseDuration(duration, origin);
    if (tasks * ns > MAX_CPU_SECONDS * NS_PER_SECOND) {
      throw new InputError(`busy may use at most ${MAX_CPU_SECONDS} s of CPU time in all`, origin);
    }
    function* compute(): Steps {
      yield ns;
    }
    return function* (task, meter) {
      const workers: Task[] = [];
      meter.begin();
      while (workers.length < tasks) workers.push(yield* spawn(task, 'busy', compute));
      yield* reap(task, workers);
    };
  },
};
