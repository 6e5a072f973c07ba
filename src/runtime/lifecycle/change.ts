/** The frame of each operation that changes a stored container: lock, check, load, act, commit. */
import type { Image } from '../../input/image/image.js';
import type { Container } from '../container/container.js';
import type { ContainerRecord, Life } from '../state/records.js';
import type { Store } from '../state/store.js';
import { Transaction } from '../state/transaction.js';
import { EventLog } from './event-log.js';
import { checkTransition, type Operation } from './transitions.js';

export interface Change {
  readonly container: Container;
  readonly life: Life;
  /** For what `vkrun logs` is to show. */
  readonly log: EventLog;
}

/** The operations that may look at the container's files. The others work though its image has gone. */
const READS_FILES: readonly Operation[] = ['start', 'exec in', 'update'];

/** If `act` throws, nothing has changed. */
export async function changeContainer<T>(
  store: Store,
  id: string,
  operation: Operation,
  act: (change: Change) => T | Promise<T>,
): Promise<T> {
  // A mistyped id should leave no state folder behind.
  if (!store.exists) new Transaction(store, undefined).record(id);
  return store.exclusively(async (host) => {
    const transaction = new Transaction(store, host);
    const record = transaction.record(id);
    const { life } = record;
    checkTransition(id, life, operation);
    const image = READS_FILES.includes(operation) ? await imageOf(record) : undefined;
    const { scene, container } = transaction.open(record, image);
    const log = new EventLog(life);
    const result = await act({ container, life, log });

    const exit = container.exitEvent();
    if (exit && operation !== 'start') log.add(exit);
    const next =
      operation === 'start' ? 'running' : life.status === 'creating' ? 'created' : life.status;
    transaction.commit(scene, id, {
      ...life,
      ...log.save(),
      status: exit ? 'stopped' : next,
      creator: undefined,
    });
    return result;
  });
}

async function imageOf({ body: { spec } }: ContainerRecord): Promise<Image | undefined> {
  if (spec.image === undefined) return undefined;
  const { openImage } = await import('../../input/image/open.js');
  return openImage(spec.image);
}
