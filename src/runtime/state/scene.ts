/**
 * A stored host in memory, with at most one of its containers. Of the others it has only what they
 * hold of the host: their pids, their share of its totals, and their marks on its files.
 */
import type { LogRecord } from '../../hostkernel/log/log-buffer.js';
import { restoreAddressSpaces, saveAddressSpaces } from '../../hostkernel/mm/snapshot.js';
import { restoreScheduler, saveScheduler } from '../../hostkernel/sched/snapshot.js';
import type { Image } from '../../input/image/image.js';
import type { Container } from '../container/container.js';
import { Host, type HostSpec } from '../host.js';
import { footprintOf, restoreBody, saveBody } from './body.js';
import { Loader, Numbering, Saver } from './graph.js';
import { restoreLog, saveLog } from './log.js';
import { type LoadedWatch, restoreMarks, restoreWatch, saveWatches, watchOf } from './marks.js';
import { OPEN_FILE } from './objects/descriptors.js';
import { SUPERBLOCK } from './objects/inodes.js';
import { bootObjects, CODECS } from './objects/kinds.js';
import { TASK } from './objects/tasks.js';
import type { Body, Entry, Footprint, KernelRecord } from './records.js';
import { pick } from './values.js';

export interface Stored {
  readonly kernel: KernelRecord;
  /** The containers that stay stored. */
  readonly neighbours: readonly Entry[];
  /** Gives a neighbour's own log records, should something read the host's log. */
  readonly logOf: (neighbour: Entry) => readonly LogRecord[];
  readonly container?: { readonly id: string; readonly body: Body; readonly image?: Image };
}

export interface Saved {
  readonly kernel: KernelRecord;
  readonly container?: { readonly body: Body; readonly footprint: Footprint };
}

export class Scene {
  private readonly numbering: Numbering;
  private readonly loader: Loader;
  private watches: LoadedWatch[] = [];

  private constructor(
    readonly host: Host,
    private readonly stored?: Stored,
  ) {
    const boot = bootObjects(host.kernel);
    this.numbering = new Numbering(stored?.kernel.counters.object ?? boot.length);
    this.loader = new Loader(host.kernel, this.numbering, CODECS);
    for (const [index, object] of boot.entries()) this.loader.bind(index + 1, object);
  }

  /** A host that has never been stored. */
  static boot(spec?: HostSpec): Scene {
    return new Scene(new Host(spec));
  }

  static restore(stored: Stored): Scene {
    const scene = new Scene(new Host(pick(stored.kernel, ['machine', 'vkm'])), stored);
    scene.restoreObjects(stored);
    scene.standInFor(stored);
    return scene;
  }

  /** The one container that is in memory, if any is. */
  get container(): Container | undefined {
    return [...this.host.containers.values()][0];
  }

  save(): Saved {
    const { host, container, numbering, loader, stored } = this;
    const { kernel } = host;
    const out = new Saver(kernel, numbering, { leaveOut: container?.cgroup });
    out.ref(TASK, kernel.init);
    out.ref(SUPERBLOCK, kernel.anonymousFs);
    for (const ref of new Set(stored?.neighbours.flatMap(({ uses }) => uses))) {
      out.ref(...loader.entry(ref));
    }
    const initMemory = saveAddressSpaces([kernel.init], (file) => out.ref(OPEN_FILE, file));
    const objects = out.finish();

    const own = new Saver(kernel, numbering, { host: objects });
    const saved = container && {
      body: saveBody(container, own, stored?.container?.body.spec.image),
      footprint: footprintOf(container, own),
    };
    const vki = container?.vki;
    const watches = vki
      ? [...this.watches, watchOf(vki.binding.id, vki.policy, vki.files.tables)]
      : this.watches;
    const { log } = kernel;
    return {
      container: saved,
      kernel: {
        machine: kernel.machine,
        vkm: host.vkm !== undefined,
        random: kernel.random.state,
        sysctls: [...kernel.sysctls.values],
        clock: saveScheduler(kernel),
        memory: kernel.memory.save(),
        initMemory,
        log: { ...saveLog(log), nextSeq: log.nextSeq, retired: saveLog(log.retired) },
        watches: saveWatches(watches, numbering, objects),
        counters: {
          ...pick(kernel.counters, ['device', 'mount', 'namespace']),
          object: numbering.last,
        },
        objects,
      },
    };
  }

  private restoreObjects({ kernel: saved, container }: Stored): void {
    const { host, loader } = this;
    const { kernel } = host;
    kernel.random.state = saved.random;
    for (const [name, value] of saved.sysctls) kernel.sysctls.values.set(name, value);
    restoreScheduler(kernel, saved.clock);
    kernel.memory.restore(saved.memory);
    restoreLog(kernel.log, saved.log);
    restoreLog(kernel.log.retired, saved.log.retired);
    kernel.log.nextSeq = saved.log.nextSeq;

    loader.image = container?.image;
    loader.load(saved.objects, container?.body.objects ?? {});
    const { lastIno } = kernel.anonymousFs;
    restoreAddressSpaces([kernel.init], saved.initMemory, (ref) => loader.get(OPEN_FILE, ref));
    if (container) {
      const { vki } = restoreBody(host, container.id, container.body, loader);
      const watch = saved.watches.find(({ holders }) => holders.includes(container.id));
      if (vki && watch) restoreMarks(vki.files.tables, watch.marks, loader);
    }
    // Making the objects again has taken numbers that none of them kept.
    kernel.anonymousFs.lastIno = lastIno;
    Object.assign(kernel.counters, pick(saved.counters, ['device', 'mount', 'namespace']));
  }

  private standInFor({ kernel: saved, neighbours, logOf }: Stored): void {
    const { kernel, vkm } = this.host;
    const { reserved } = kernel.init.pidNamespace;
    for (const { pids } of neighbours) for (const pid of pids) reserved.add(pid);
    if (!vkm) return;

    const ids = new Set(neighbours.map(({ id }) => id));
    this.watches = saved.watches
      .map((watch) => ({ ...watch, holders: watch.holders.filter((id) => ids.has(id)) }))
      .filter(({ holders }) => holders.length > 0)
      .map((watch) => restoreWatch(watch, vkm, this.loader));

    let records: LogRecord[] | undefined;
    const theirs = (): LogRecord[] =>
      (records ??= neighbours.filter(({ logs }) => logs).flatMap(logOf));
    vkm.hooks.install({ log_records: (original) => (log) => [...original(log), ...theirs()] });
  }
}
