/** Where a task runs, and giving the CPU up. */
import { itemsOf, numberOf, type Call, type Outcome } from '../../syscalls/call.js';
import { defineRows } from '../../syscalls/row.js';
import { findTask } from '../../task/pid-namespace.js';
import { permits } from '../balancer.js';
import { isSafeToNice, mayManage } from './targets.js';

export const affinityRows = defineRows('scheduling', {
  sched_setaffinity: { args: ['pid', 'size', 'pointer'], handler: schedSetaffinity },
  sched_getaffinity: { args: ['pid', 'size', 'out'], handler: schedGetaffinity },
  sched_yield: { args: [], handler: schedYield },
  getcpu: { args: ['out', 'out', 'pointer'], handler: getcpu },
});

function schedSetaffinity(call: Call): Outcome {
  const { scheduler } = call.kernel;
  const wanted = readMask(call, Math.min(call.uint(1), maskBytes(call)));
  if (!wanted) return 'EFAULT';
  const task = findTask(call.task, call.int(0));
  if (!task) return 'ESRCH';
  if (!mayManage(call.task, task) || !isSafeToNice(call.task, task)) return 'EPERM';
  const cpuset = scheduler.groupOf(task.cgroup).effectiveCpus;
  const cpus = scheduler.cpus.filter((cpu) => wanted.has(cpu.id) && permits(cpuset, cpu));
  if (cpus.length === 0) return 'EINVAL';
  scheduler.setAffinity(task, new Set(cpus.map(({ id }) => id)));
  return 0;
}

function schedGetaffinity(call: Call): Outcome {
  const { scheduler } = call.kernel;
  const size = call.uint(1);
  if (size * 8 < scheduler.cpus.length || size % 8 !== 0) return 'EINVAL';
  const task = findTask(call.task, call.int(0));
  if (!task) return 'ESRCH';
  if (call.isNull(2)) return 'EFAULT';
  const allowed = scheduler.allowedCpus(task);
  call.output(
    2,
    scheduler.cpus.filter((cpu) => permits(allowed, cpu)).map(({ id }) => id),
  );
  return Math.min(size, maskBytes(call));
}

function schedYield({ kernel, task }: Call): Outcome {
  kernel.scheduler.yield(task);
  return 0;
}

/** A script's task is on no CPU between its computations, so it gets the one that it would take. */
function getcpu(call: Call): Outcome {
  const { task, kernel } = call;
  const cpu = task.se.runnable ? task.se.cpu : kernel.scheduler.balancer.select(task, undefined);
  if (cpu && !call.isNull(0)) call.output(0, [cpu.id]);
  if (!call.isNull(1)) call.output(1, [0]);
  return 0;
}

/** The CPUs in the first `size` bytes of a mask, given as strace's `[0 1]` or as bytes. */
function readMask(call: Call, size: number): Set<number> | undefined {
  const bits = Array.from({ length: size * 8 }, (_, bit) => bit);
  const listed = itemsOf(call.arg(2))?.map(numberOf);
  if (listed) return new Set(bits.filter((bit) => listed.includes(bit)));
  const bytes = call.bytes(2, size);
  return bytes && new Set(bits.filter((bit) => (bytes[bit >> 3] ?? 0) & (1 << (bit & 7))));
}

/** cpumask_size */
function maskBytes({ kernel }: Call): number {
  return Math.ceil(kernel.machine.cpus / 64) * 8;
}
