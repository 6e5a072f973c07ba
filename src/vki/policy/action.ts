/** Names and compares what a policy does with a syscall. */
import type { Action } from './policy.js';

export const ALLOW: Action = { kind: 'allow' };
export const ENOSYS: Action = { kind: 'errno', errno: 'ENOSYS' };

/** The action as a vKI spells it: `allow`, `log`, `EPERM`, `kill`, `killThread` or `trap`. */
export function actionName(action: Action): string {
  if (action.kind === 'errno') return action.errno;
  if (action.kind !== 'kill' || !action.scope) return action.kind;
  return action.scope === 'thread' ? 'killThread' : 'trap';
}

export function sameAction(a: Action, b: Action): boolean {
  return actionName(a) === actionName(b);
}

/** Whether the call goes ahead. */
export function permits(action: Action): boolean {
  return action.kind === 'allow' || action.kind === 'log';
}

/** The order of seccomp(2), from 0 for `allow` to 5 for killing the process. */
export function strictness(action: Action): number {
  if (action.kind === 'kill') return { trap: 3, thread: 4, process: 5 }[action.scope ?? 'process'];
  return { allow: 0, log: 1, errno: 2 }[action.kind];
}
