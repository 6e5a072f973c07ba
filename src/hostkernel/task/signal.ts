import type { Task } from './task.js';

/** Sends a signal from the kernel itself, with no permission check. */
export function sendSignal(_task: Task, _signal: number): void {}
