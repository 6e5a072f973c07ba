import { expect, it } from 'vitest';
import { CLONE_NEWPID } from '../../../src/abi/constants/process.js';
import { isErrno, type Errno } from '../../../src/abi/errno.js';
import { Kernel } from '../../../src/hostkernel/kernel.js';
import { killProcess, releaseTask } from '../../../src/hostkernel/task/exit.js';
import { forkTask } from '../../../src/hostkernel/task/fork.js';
import { signalProcess } from '../../../src/hostkernel/task/signal.js';
import { startProcess, startProcessIn } from '../../../src/hostkernel/task/start.js';
import type { Task } from '../../../src/hostkernel/task/task.js';

function started(task: Task | Errno) {
  if (isErrno(task)) throw new Error(task);
  return task;
}

it('leaves nothing of a container once its init is killed and released', () => {
  const kernel = new Kernel();
  const init = started(startProcess(kernel, { flags: CLONE_NEWPID }));
  const nested = started(forkTask(init, { flags: CLONE_NEWPID }));
  const entered = started(startProcessIn(init));
  expect(started(forkTask(nested, { flags: 0 })).pids).toEqual([5, 4, 2]);

  signalProcess(init.group, 15);
  expect(init.exited).toBe(false);
  signalProcess(init.group, 9);
  expect(entered.group.exitStatus).toEqual({ signal: 9 });
  expect(startProcessIn(init)).toBe('ENOMEM');
  releaseTask(init);
  expect([...kernel.init.pidNamespace.tasks.keys()]).toEqual([1]);
  expect(kernel.init.group.children.size).toBe(0);
});

it('runs out of pids at pid_max, and then reuses those from 300 up', () => {
  const kernel = new Kernel();
  kernel.sysctls.write(kernel.init, 'kernel.pid_max', '302');
  const fork = () => forkTask(kernel.init, { flags: 0 });
  const tasks = Array.from({ length: 300 }, () => started(fork()));
  expect(fork()).toBe('EAGAIN');
  for (const task of tasks) {
    killProcess(task);
    releaseTask(task);
  }
  expect(started(fork()).pids).toEqual([300]);
});
