/** The way into the kernel, for scripts, replayed traces and workloads alike. */
import type { Arch } from '../../abi/arch.js';
import type { Syscall } from '../../trace/record.js';
import type { Task } from '../task/task.js';
import { Call, type Handler } from './call.js';
import { settle } from './settle.js';
import { syscallEntry } from './table.js';

/** Makes a call. Afterwards either `returned` is set, or the task sleeps and `blocked` is. */
export function enterSyscall(task: Task, request: Syscall): Call {
  const entry = syscallEntry(request.name, 'x86_64');
  return dispatch(new Call(task, request, entry, entry.row.handler));
}

/** Sends a recorded call the same way, with `handler` standing in for the one in its row. */
export function replaySyscall(task: Task, request: Syscall, arch: Arch, handler: Handler): Call {
  return dispatch(new Call(task, request, syscallEntry(request.name, arch), handler));
}

/** Goes on with the call that a woken task was asleep in. */
export function resumeSyscall(task: Task): Call {
  const { call } = task;
  if (!call?.blocked || !call.wakeReason) throw new Error('resumed a task that was not woken');
  const { blocked, wakeReason } = call;
  call.blocked = call.wakeReason = undefined;
  return settle(call, blocked.resume(wakeReason));
}

function dispatch(call: Call): Call {
  const { task, kernel } = call;
  if (task.call || task.exited) throw new Error(`${call.name} from a task that is not running`);
  task.call = call;
  return settle(call, kernel.text.do_syscall(call));
}
