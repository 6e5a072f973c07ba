/** The states of a container, and what each allows. */
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { isAlive } from '../state/liveness.js';
import type { Life, Status } from '../state/records.js';

export type Operation = 'finish creating' | 'start' | 'exec in' | 'update' | 'kill' | 'delete';

/** As with runc, a container that was never started may be deleted, and may be entered. */
const LEGAL: Readonly<Record<Status, readonly Operation[]>> = {
  creating: ['finish creating'],
  created: ['start', 'exec in', 'update', 'kill', 'delete'],
  running: ['exec in', 'update', 'kill'],
  stopped: ['delete'],
};

/** Where the operations that change the state lead. */
const TARGETS: Readonly<Partial<Record<Operation, string>>> = {
  'finish creating': 'created',
  start: 'running',
  kill: 'stopped',
  delete: 'deleted',
};

export function checkTransition(id: string, life: Life, operation: Operation): void {
  const status = statusOf(life);
  if (LEGAL[status].includes(operation)) return;
  const target = TARGETS[operation];
  const sources = Object.entries(LEGAL).filter(([, legal]) => legal.includes(operation));
  const move =
    target === status
      ? `it is already ${status}`
      : target
        ? `it cannot go from ${status} to ${target}`
        : `it is ${status}`;
  const need = `it must be ${sources.map(([name]) => name).join(' or ')}`;
  const hint = operation === 'delete' ? ' (kill it first, or use --force)' : '';
  throw new InputError(`cannot ${operation} container ${quote(id)}: ${move}; ${need}${hint}`);
}

/** One whose `create` was killed while the hooks ran will never be created. */
export function statusOf({ status, creator }: Life): Status {
  return creator !== undefined && isAlive(creator) === false ? 'stopped' : status;
}
