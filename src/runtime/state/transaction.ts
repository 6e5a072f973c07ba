/** One command's view of a stored host: it brings one container into memory, and commits it. */
import { InputError, type Warning } from '../../input/errors.js';
import type { Image } from '../../input/image/image.js';
import { nearest, quote } from '../../input/suggest.js';
import { formatJson } from '../../output/json.js';
import { checkId } from '../container/config.js';
import type { Container } from '../container/container.js';
import type { HostSpec } from '../host.js';
import { DamagedState, digest } from './record-file.js';
import type { ContainerRecord, Entry, HostRecord, Life } from './records.js';
import { Scene, type Stored } from './scene.js';
import type { Store } from './store.js';

export class Transaction {
  private madeFrom: string;

  constructor(
    private readonly store: Store,
    /** Undefined while nothing has been stored. */
    private readonly host: HostRecord | undefined,
  ) {
    this.madeFrom = host?.madeFrom ?? digestOf({});
  }

  get entries(): readonly Entry[] {
    return this.host?.containers ?? [];
  }

  /** How many commits there have been. */
  get generation(): number {
    return this.host?.generation ?? 0;
  }

  find(id: string): Entry | undefined {
    checkId(id);
    return this.entries.find((entry) => entry.id === id);
  }

  record(id: string): ContainerRecord {
    const entry = this.find(id);
    if (entry) return this.store.readContainer(entry);
    const other = nearest(
      id,
      this.entries.map((each) => each.id),
    );
    const hint = other === undefined ? '' : `; did you mean ${quote(other)}?`;
    throw new InputError(`container ${quote(id)} does not exist${hint}`);
  }

  /** The host alone. `spec` makes a new one, and must be what an existing one was made from. */
  openHost(spec?: HostSpec): Scene {
    if (spec && this.host && digestOf(spec) !== this.madeFrom) {
      const reason =
        'the host here was made with other settings: leave out --host, or give another --root';
      throw new InputError(reason, { file: this.store.root });
    }
    if (spec) this.madeFrom = digestOf(spec);
    return this.host ? this.restore(this.host) : Scene.boot(spec);
  }

  /** The host with one container. Without its image, nothing may look at that container's files. */
  open({ id, body }: ContainerRecord, image?: Image): { scene: Scene; container: Container } {
    const scene = this.host && this.restore(this.host, id, { id, body, image });
    if (!scene?.container) throw new Error(`${id} was not restored`);
    return { scene, container: scene.container };
  }

  /** The host as it would be had the container never been, for when its record is lost. */
  openWithout({ id, memory: charged }: Entry): Scene {
    const scene = this.host ? this.restore(this.host, id) : Scene.boot();
    const { memory } = scene.host.kernel;
    const { committed = 0, ...counts } = charged ?? {};
    memory.commit.release(committed);
    for (const [name, pages] of Object.entries<number>(counts)) {
      memory.root.add(name as 'anon', -pages);
    }
    return scene;
  }

  /** Stores the scene. If it has no container, `id` is gone from the host. */
  commit(scene: Scene, id: string, life?: Life): void {
    const generation = this.generation + 1;
    const { kernel, container } = scene.save();
    const containers = this.entries.filter((entry) => entry.id !== id);
    if (container) containers.push({ id, generation, ...container.footprint });
    const record = container && life && { id, life, body: container.body };
    this.store.commit(
      { generation, madeFrom: this.madeFrom, containers, kernel },
      record,
      this.find(id),
    );
  }

  private restore(host: HostRecord, id?: string, container?: Stored['container']): Scene {
    const neighbours = host.containers.filter((entry) => entry.id !== id);
    const logOf: Stored['logOf'] = (neighbour) => {
      try {
        return this.store.readContainer(neighbour).body.vki?.log.records ?? [];
      } catch (error) {
        // That is the neighbour's trouble, and is reported when a command names it.
        if (error instanceof InputError) return [];
        throw error;
      }
    };
    try {
      return Scene.restore({ kernel: host.kernel, neighbours, logOf, container });
    } catch (error) {
      const entry = container && this.find(container.id);
      const file = entry ? this.store.fileOf(entry) : this.store.hostFile;
      throw new DamagedState(file, (error as Error).message, { cause: error });
    }
  }
}

/** Goes through the containers by id. One that cannot be read is warned of, and hides no other. */
export function eachRecord<T>(
  store: Store,
  use: (record: ContainerRecord, transaction: Transaction) => T,
  warn: (warning: Warning) => void,
): T[] {
  const first = store.readHost();
  return (first?.containers ?? [])
    .map(({ id }) => id)
    .sort()
    .flatMap((id) => {
      try {
        return store.read((host) => {
          const transaction = new Transaction(store, host);
          return transaction.find(id) ? [use(transaction.record(id), transaction)] : [];
        }, first);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        warn({ message: error.reason, origin: error.origin });
        return [];
      }
    });
}

/** Of what a spec means, wherever it was written. */
function digestOf({ machine = {}, vkm = true, sysctls = [], files = [] }: HostSpec): string {
  const settings = [...sysctls, ...files].map((each) => ({ ...each, origin: undefined }));
  return digest(formatJson([Object.entries(machine).sort(), vkm, settings]));
}
