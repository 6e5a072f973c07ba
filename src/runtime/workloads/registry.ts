/** The workload models that `process.workload` can name. */
import type { Steps } from '../../hostkernel/sched/program.js';
import type { Task } from '../../hostkernel/task/task.js';
import { documentOf } from '../../input/document.js';
import { InputError, type Origin } from '../../input/errors.js';
import { validate } from '../../input/schema.js';
import { unknownWord } from '../../input/suggest.js';
import type { WorkloadConfig } from '../container/spec.js';
import { busy } from './busy.js';
import { futex } from './futex.js';
import { hackbench } from './hackbench.js';
import { Meter } from './meter.js';
import { repeat } from './repeat.js';
import { syscall, type Workload, type WorkloadSettings } from './workload.js';

const WORKLOADS: Readonly<Record<WorkloadSettings['name'], Workload>> = {
  hackbench,
  busy,
  futex,
  repeat,
};

/** Gives a container's first process its program. It runs as virtual time is advanced. */
export function startWorkload(init: Task, config: WorkloadConfig, origin: Origin): Meter {
  const settings = validate<WorkloadSettings>(documentOf(config, origin.file), 'workload');
  const { name } = settings;
  const workload = WORKLOADS[name];
  const known: readonly string[] = workload.settings;
  const stray = Object.keys(settings).find((key) => key !== 'name' && !known.includes(key));
  if (stray) throw new InputError(unknownWord(`${name} setting`, stray, known), origin);

  const main = workload.create(settings, origin);
  const meter = new Meter(init);
  function* program(): Steps {
    yield* main(init, meter);
    meter.end();
    yield syscall('exit_group', 0);
  }
  init.comm = name;
  init.kernel.scheduler.start(init, program());
  return meter;
}
