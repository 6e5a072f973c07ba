/** Putting a container on a stored host, and taking it off. */
import { dirname, resolve } from 'node:path';
import { InputError, type Warning } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { serializePolicy } from '../../vki/config/stored.js';
import { checkId, type LoadedContainer } from '../container/config.js';
import type { HostSpec } from '../host.js';
import type { LoadedBundle } from '../oci/bundle.js';
import type { HookPoint } from '../oci/config.js';
import { ownProcessId } from '../state/liveness.js';
import { DamagedState } from '../state/record-file.js';
import type { ContainerRecord, Life } from '../state/records.js';
import type { Store } from '../state/store.js';
import { Transaction } from '../state/transaction.js';
import { changeContainer } from './change.js';
import { runHooks } from './hooks.js';
import { type ContainerState, stateOf } from './oci-state.js';
import { findProgram } from './processes.js';
import { checkTransition } from './transitions.js';

/** What `loadContainer` or `loadBundle` gives. */
export type Creatable = Pick<LoadedContainer, 'spec'> & Partial<LoadedBundle>;

export type Warn = (warning: Warning) => void;

const CREATE_HOOKS: readonly HookPoint[] = ['prestart', 'createRuntime', 'createContainer'];

export async function createStored(
  store: Store,
  loaded: Creatable,
  hostSpec: HostSpec | undefined,
  warn: Warn,
): Promise<ContainerState> {
  const { spec, hooks = {} } = loaded;
  const { id, process } = spec;
  checkId(id);
  const hooked = CREATE_HOOKS.some((point) => hooks[point]?.length);
  const { state, madeHost } = await store.exclusively((host) => {
    const transaction = new Transaction(store, host);
    if (transaction.find(id)) throw new InputError(`container ${quote(id)} already exists`);
    const scene = transaction.openHost(hostSpec);
    const container = scene.host.create(spec);
    for (const warning of container.missedDenials()) warn(warning);
    if (process.args && !process.program) findProgram(container, process.args);
    const life = newLife(loaded, container.init.pids[0] ?? 0);
    transaction.commit(
      scene,
      id,
      hooked ? { ...life, status: 'creating', creator: ownProcessId() } : life,
    );
    const image = spec.image && resolve(spec.image.path);
    return { state: stateOf({ id, life, body: { spec: { image } } }), madeHost: !host };
  });
  if (!hooked) return state;
  try {
    await runHooks({ hooks, root: store.root }, CREATE_HOOKS, { ...state, status: 'creating' });
    await changeContainer(store, id, 'finish creating', () => undefined);
    return state;
  } catch (error) {
    await deleteStored(store, id, true, warn);
    // Just this create's two commits: nobody else has come to rely on the host.
    if (madeHost) await store.exclusively((host) => host?.generation === 2 && store.clear());
    throw error;
  }
}

/** With `force` it takes a container in any state, a damaged one, or none. */
export async function deleteStored(
  store: Store,
  id: string,
  force: boolean,
  warn: Warn,
): Promise<void> {
  const remove = (transaction: Transaction): ContainerRecord | undefined => {
    const entry = transaction.find(id);
    if (force && !entry) return undefined;
    try {
      const record = transaction.record(id);
      if (!force) checkTransition(id, record.life, 'delete');
      const { scene, container } = transaction.open(record);
      container.destroy();
      transaction.commit(scene, id);
      return record;
    } catch (error) {
      if (!force || !entry || !(error instanceof DamagedState)) throw error;
      const scene = transaction.openWithout(entry);
      const file = store.setAside(entry);
      transaction.commit(scene, id);
      warn({ message: `the damaged record of ${quote(id)} is kept here`, origin: { file } });
      return undefined;
    }
  };
  const record = store.exists
    ? await store.exclusively((host) => remove(new Transaction(store, host)))
    : remove(new Transaction(store, undefined));
  if (!record) return;
  const state = { ...stateOf(record), status: 'stopped', pid: 0 } as const;
  await runHooks({ hooks: record.life.hooks, root: store.root }, ['poststop'], state, warn);
}

function newLife(
  { spec, bundle, annotations = {}, hooks = {}, basePolicy, hasProcess = true }: Creatable,
  pid: number,
): Life {
  return {
    status: 'created',
    pid,
    bundle: bundle ?? resolve(dirname(spec.origin.file)),
    created: new Date().toISOString(),
    ...{ annotations, hooks, hasProcess },
    basePolicy: basePolicy && serializePolicy(basePolicy),
    events: [],
    droppedEvents: 0,
  };
}
