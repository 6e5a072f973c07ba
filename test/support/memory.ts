/** Processes on a bare host, for tests that drive the memory manager one call at a time. */
import { DOCKER_DEFAULT_CAPABILITIES } from '../../src/abi/capabilities.js';
import { CLONE_NEWPID } from '../../src/abi/constants/process.js';
import { userCred } from '../../src/hostkernel/cred/user-cred.js';
import { Kernel, type Notice } from '../../src/hostkernel/kernel.js';
import type { Machine } from '../../src/hostkernel/machine.js';
import { touchMemory } from '../../src/hostkernel/mm/fault.js';
import { enterSyscall } from '../../src/hostkernel/syscalls/entry.js';
import { Cgroup } from '../../src/hostkernel/task/cgroup.js';
import { forkTask } from '../../src/hostkernel/task/fork.js';
import { startProcess } from '../../src/hostkernel/task/start.js';
import type { Task } from '../../src/hostkernel/task/task.js';
import { parseCall } from '../../src/trace/strace/call.js';
import type { MemorySettings } from '../../src/vki/mm/settings.js';
import { defaultPolicy } from '../../src/vki/policy/defaults.js';
import type { Vkm } from '../../src/vkm/vkm.js';

export const PAGE = 4096;
export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

export function bareHost(machine: Partial<Machine> = {}) {
  const kernel = new Kernel(machine);
  const notices: Notice[] = [];
  kernel.observers.add({ notice: (notice) => notices.push(notice) });
  return { kernel, notices };
}

/** Root with Docker's capabilities, as pid 1 of a namespace and in a cgroup of its own. */
export function spawn(kernel: Kernel, name = 'a'): Task {
  const cgroup = new Cgroup(name, kernel.rootCgroup);
  const task = startProcess(kernel, { flags: CLONE_NEWPID, cgroup }) as Task;
  const caps = DOCKER_DEFAULT_CAPABILITIES;
  task.cred = userCred(task, { uid: 0, gid: 0, bounding: caps, permitted: caps, effective: caps });
  return task;
}

export function spawnWithVki(vkm: Vkm, name: string, memory: MemorySettings) {
  const task = spawn(vkm.kernel, name);
  return { task, vki: vkm.loadVki(name, task, { ...defaultPolicy(), memory }) };
}

export const fork = (task: Task, cgroup?: Cgroup) => forkTask(task, { flags: 0, cgroup }) as Task;

export const call = (task: Task, text: string) =>
  enterSyscall(task, parseCall(text, { file: 'test' })).returned;

export const map = (task: Task, bytes: number, flags = 'MAP_PRIVATE') =>
  call(task, `mmap(NULL, ${bytes}, PROT_READ|PROT_WRITE, ${flags}|MAP_ANONYMOUS, -1, 0)`) as number;

/** Maps the host's /shared, the same file for every caller. */
export function mapFile(task: Task, bytes: number, flags = 'MAP_SHARED') {
  const fd = call(task, 'open("/shared", O_RDWR|O_CREAT, 0666)') as number;
  call(task, `ftruncate(${fd}, ${bytes})`);
  const address = call(task, `mmap(NULL, ${bytes}, PROT_READ|PROT_WRITE, ${flags}, ${fd}, 0)`);
  call(task, `close(${fd})`);
  return address as number;
}

export const write = (task: Task, at: number, bytes = 1) => touchMemory(task, at, bytes, true);
export const read = (task: Task, at: number, bytes = 1) => touchMemory(task, at, bytes, false);

export const counts = ({ kernel, cgroup }: Task) => kernel.memory.groupOf(cgroup).counts;
