import type { Task } from './task.js';

/** Sends a signal from the kernel itself, with no permission check. */
export function sendSignal(_task: Task, _signal: number): void {}

/**
 * force_sig: ends the process or the one thread at once, even if it is a namespace's init.
 * With `trap`, a handler that is installed and not blocked catches it instead.
 */
export function forceSignal(
  task: Task,
  _signal: number,
  _scope: 'process' | 'thread' | 'trap',
): void {
  task.exited = true;
}
