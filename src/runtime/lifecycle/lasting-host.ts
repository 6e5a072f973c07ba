/** The OCI lifecycle on a host that lasts in a folder. Each method is one `vkrun` command. */
import type { LogRecord } from '../../hostkernel/log/log-buffer.js';
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import type { ScriptLine } from '../../trace/script.js';
import { deserializePolicy } from '../../vki/config/stored.js';
import type { Policy } from '../../vki/policy/policy.js';
import type { ContainerEvent, Emit } from '../events.js';
import type { HostSpec } from '../host.js';
import { stackPolicies } from '../oci/stack-policies.js';
import { nothingToRun, type RunResult } from '../run.js';
import { loadScript } from '../script/load.js';
import type { ContainerRecord } from '../state/records.js';
import { defaultRoot } from '../state/root.js';
import { Store } from '../state/store.js';
import { eachRecord, Transaction } from '../state/transaction.js';
import { changeContainer } from './change.js';
import { type Creatable, createStored, deleteStored, type Warn } from './create.js';
import { runHooks } from './hooks.js';
import {
  type ContainerInspection,
  inspectContainer,
  inspectHost,
  type Inspection,
} from './inspect.js';
import { type ContainerState, stateOf } from './oci-state.js';
import {
  type ExecOptions,
  execScript,
  parseSignal,
  signalContainer,
  startInit,
} from './processes.js';
import { checkTransition, statusOf } from './transitions.js';

export interface LastingHostOptions {
  /** The state folder; the user's default one when absent. */
  readonly root?: string;
  /** Told of what fails no operation: a denial that misses, a late hook, a damaged neighbour. */
  readonly onWarning?: Warn;
}

export interface StartOptions {
  /** Leave pid 1 waiting when its script or replay has ended. */
  readonly stay?: boolean;
  /** Given every event as it happens. `logs` keeps only the latest. */
  readonly emit?: Emit;
}

export interface Logs {
  readonly events: readonly ContainerEvent[];
  /** How many earlier events have been let go. */
  readonly dropped: number;
  /** What all its processes have written to their standard output and error. */
  readonly console: string;
}

export class LastingHost {
  private readonly store: Store;
  private readonly warn: Warn;

  constructor({ root = defaultRoot(), onWarning = () => undefined }: LastingHostOptions = {}) {
    if (root === '') throw new InputError('the state folder needs a name');
    this.store = new Store(root);
    this.warn = onWarning;
  }

  /** Sets a container up and loads its vKI. `host` sets the machine, the first time. */
  async create(container: Creatable, host?: HostSpec): Promise<ContainerState> {
    return createStored(this.store, container, host, this.warn);
  }

  /** Runs the container's program to its end, or leaves a container that has none running. */
  async start(id: string, { stay = false, emit }: StartOptions = {}): Promise<RunResult> {
    const record = this.record(id);
    const { hooks, hasProcess } = record.life;
    checkTransition(id, record.life, 'start');
    if (!hasProcess) {
      throw new InputError(`cannot start container ${quote(id)}: its config has no "process"`);
    }
    const state = stateOf(record);
    const hooked = { hooks, root: this.store.root };
    await runHooks(hooked, ['startContainer'], state).catch(async (error: unknown) => {
      await this.delete(id, { force: true });
      throw error;
    });
    const result = await changeContainer(this.store, id, 'start', ({ container, log }) =>
      startInit(container, stay, (event) => {
        log.add(event);
        emit?.(event);
      }),
    );
    await runHooks(hooked, ['poststart'], { ...state, status: 'running' }, this.warn);
    return result;
  }

  /** Creates, starts and, unless it is to `keep` the container, deletes. */
  async run(
    container: Creatable,
    emit: Emit,
    host?: HostSpec,
    { keep = false } = {},
  ): Promise<RunResult> {
    const { spec } = container;
    if (!spec.process.program) throw new InputError(nothingToRun(spec), spec.origin);
    await this.create(container, host);
    try {
      return await this.start(spec.id, { emit });
    } finally {
      if (!keep) await this.delete(spec.id, { force: true });
    }
  }

  /** Runs a script in a new process. If it has a mistake, nothing has changed. */
  async exec(
    id: string,
    script: string | readonly ScriptLine[],
    options: ExecOptions = {},
  ): Promise<RunResult & { readonly events: readonly ContainerEvent[] }> {
    const lines = typeof script === 'string' ? loadScript(script, { file: 'script' }) : script;
    const events: ContainerEvent[] = [];
    const result = await changeContainer(this.store, id, 'exec in', ({ container }) =>
      execScript(container, lines, options, (event) => events.push(event)),
    );
    return { ...result, events };
  }

  /** `signal` is a number, or a name with or without SIG. With `all`, every process gets it. */
  async kill(id: string, signal: string | number = 'TERM', { all = false } = {}): Promise<void> {
    const number = parseSignal(String(signal));
    await changeContainer(this.store, id, 'kill', ({ container }) =>
      signalContainer(container, number, all),
    );
  }

  /** Swaps the vKI in one step. It cannot raise the ceiling, or loosen a bundle's own profile. */
  async update(id: string, policy: Policy): Promise<void> {
    await changeContainer(this.store, id, 'update', ({ container, life: { basePolicy } }) => {
      const { vki } = container;
      if (!vki) {
        throw new InputError(
          `cannot update container ${quote(id)}: it has no vKI, since the host has no vKM`,
        );
      }
      vki.update(basePolicy ? stackPolicies(deserializePolicy(basePolicy), policy) : policy);
      for (const warning of container.missedDenials()) this.warn(warning);
    });
  }

  /** Unloads its vKI and frees all that it held. */
  async delete(id: string, { force = false } = {}): Promise<void> {
    await deleteStored(this.store, id, force, this.warn);
  }

  state(id: string): ContainerState {
    return stateOf(this.record(id));
  }

  /** In the order of their ids. */
  list(): ContainerState[] {
    return eachRecord(this.store, stateOf, this.warn);
  }

  logs(id: string): Logs {
    return this.read((transaction) => {
      const record = transaction.record(id);
      const { events, droppedEvents: dropped } = record.life;
      return { events, dropped, console: transaction.open(record).container.console.text() };
    });
  }

  /** The kernel log as a container sees it, or all of it as the host does. */
  dmesg(id?: string): LogRecord[] {
    return this.read((transaction) => {
      if (id === undefined) return transaction.openHost().host.kernel.log.sinceClear();
      const { init } = transaction.open(transaction.record(id)).container;
      return init.kernel.text.log_buffer(init).sinceClear();
    });
  }

  /** The host with one container, or with all. */
  inspect(id?: string): Inspection {
    const inspect = (record: ContainerRecord, transaction: Transaction): ContainerInspection =>
      inspectContainer(transaction.open(record).container, statusOf(record.life));
    const containers =
      id === undefined
        ? eachRecord(this.store, inspect, this.warn)
        : [this.read((transaction) => inspect(transaction.record(id), transaction))];
    return this.read((transaction) => inspectHost(transaction.openHost().host, containers));
  }

  private record(id: string): ContainerRecord {
    return this.read((transaction) => transaction.record(id));
  }

  private read<T>(reader: (transaction: Transaction) => T): T {
    return this.store.read((host) => reader(new Transaction(this.store, host)));
  }
}
