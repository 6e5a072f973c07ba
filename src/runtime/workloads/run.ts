/** Runs a workload as a container's program. It makes too many calls to report them all. */
import type { KernelObserver } from '../../hostkernel/kernel.js';
import { NS_PER_MS, NS_PER_US } from '../../hostkernel/sched/tunables.js';
import { rulingOn, UNMODELLED, type Call } from '../../hostkernel/syscalls/call.js';
import { killProcess } from '../../hostkernel/task/exit.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Origin } from '../../input/errors.js';
import type { Container } from '../container/container.js';
import type { WorkloadConfig } from '../container/spec.js';
import { noticeEvent, syscallEvent, type Emit } from '../events.js';
import type { Measures } from './meter.js';
import { startWorkload } from './registry.js';

/** Reports the first call of each name that a rule decided or that failed, and then the measures. */
export function runWorkload(
  { id, init }: Container,
  { workload, origin }: { readonly workload: WorkloadConfig; readonly origin: Origin },
  emit: Emit,
): void {
  const { kernel, pidNamespace } = init;
  const meter = startWorkload(init, workload, origin);
  const isInside = (task: Task): boolean => task.pidNamespace.outermost === pidNamespace;
  const reported = new Set<string>();
  const observer: KernelObserver = {
    syscall(call) {
      if (!isNotable(call) || !isInside(call.task) || reported.has(call.name)) return;
      reported.add(call.name);
      emit(syscallEvent(id, call));
    },
    notice: (notice) => isInside(notice.task) && emit(noticeEvent(id, notice)),
  };

  kernel.observers.add(observer);
  try {
    if (!kernel.scheduler.runUntil(() => init.exited)) {
      const message = `${workload.name} would wait forever, so the process is killed`;
      kernel.notify({ event: 'deadlock', task: init, message, details: {} });
      killProcess(init);
    }
    const { measures } = meter;
    if (!measures) return;
    const details = { name: workload.name, simulated: true, ...measures };
    const message = describe(workload.name, measures);
    kernel.notify({ event: 'workload', task: init, message, details });
  } finally {
    kernel.observers.delete(observer);
    meter.end();
  }
}

/** A futex that has changed before the wait is no failure. */
function isNotable(call: Call): boolean {
  const { returned } = call;
  if (rulingOn(call) || returned === UNMODELLED) return true;
  return typeof returned === 'string' && !(returned === 'EAGAIN' && call.name === 'futex');
}

function describe(name: string, { elapsedNs, contextSwitches, meanWakeupNs }: Measures): string {
  const time = `${(elapsedNs / NS_PER_MS).toFixed(3)} ms`;
  const latency = `${(meanWakeupNs / NS_PER_US).toFixed(1)} µs`;
  return `${name} took ${time}, with ${contextSwitches} context switches and a mean wake-up latency of ${latency} (simulated)`;
}
