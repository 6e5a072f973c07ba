/** Two neighbours that want opposite THP modes, under each host-wide mode and under their own. */
import { PAGE_SIZE } from '../../hostkernel/mm/page.js';
import type { ThpMode } from '../../hostkernel/mm/thp.js';
import { Random } from '../../hostkernel/random.js';
import type { Steps } from '../../hostkernel/sched/program.js';
import { NS_PER_MS } from '../../hostkernel/sched/tunables.js';
import { Host } from '../host.js';
import { MEMORY_COSTS, MemoryUser, MIB } from '../workloads/memory-user.js';
import type { Experiment, ExperimentOptions, Row } from './experiment.js';
import { barsByContainer } from './neighbours.js';
import { createContainer } from './setup.js';

const SIZES = { arenaMiB: 1024, cacheWrites: 4000, tableMiB: 256, tableUpdates: 100_000 };

const WORKLOADS = [
  { id: 'cache', wants: 'never', program: sparseCache },
  { id: 'table', wants: 'always', program: denseTable },
] as const;

const SETUPS = [
  { label: 'stock, always', vkm: false, hostMode: 'always' },
  { label: 'stock, never', vkm: false, hostMode: 'never' },
  { label: 'vKernel', vkm: true, hostMode: 'never' },
] as const;

export const thpExperiment: Experiment = (options) => {
  const rows = SETUPS.flatMap((setup) => runSetup(options, setup));
  const title = 'Transparent huge pages: a sparse cache beside a dense table';
  const series = barsByContainer(rows, 'runMs');
  return {
    title,
    parameters: { ...SIZES, ...MEMORY_COSTS },
    columns: [
      { key: 'host', heading: 'host' },
      { key: 'container', heading: 'container' },
      { key: 'thp', heading: 'THP' },
      { key: 'pageFaults', heading: 'faults' },
      { key: 'tlbMisses', heading: 'TLB misses' },
      { key: 'peakMiB', heading: 'peak MiB', digits: 1 },
      { key: 'worstAccessUs', heading: 'worst access µs', digits: 1 },
      { key: 'runMs', heading: 'run ms', digits: 1 },
    ],
    rows,
    chart: { kind: 'bar', title, xLabel: 'host', yLabel: 'run time (ms)', series },
  };
};

function runSetup(
  options: ExperimentOptions,
  { label, vkm, hostMode }: { label: string; vkm: boolean; hostMode: ThpMode },
): Row[] {
  const host = new Host({ vkm });
  const { kernel } = host;
  kernel.memory.thp.mode = hostMode;
  options.observe?.(kernel, label);
  const started = WORKLOADS.map(({ id, wants, program }) => {
    const { init } = createContainer(host, { id, vki: { version: 1, memory: { thp: wants } } });
    const user = new MemoryUser(init);
    init.comm = id;
    kernel.scheduler.start(init, program(user, new Random(kernel.machine.seed)));
    return { id, init, user };
  });
  kernel.scheduler.runUntil(() => started.every(({ init }) => init.exited));

  return started.map(({ id, init, user }) => {
    const { counts, peak } = kernel.memory.groupOf(init.cgroup);
    return {
      host: label,
      container: id,
      thp: kernel.text.transparent_hugepage_flags(init).mode,
      pageFaults: counts.pageFaults,
      tlbMisses: user.tlbMisses,
      peakMiB: (peak * PAGE_SIZE) / MIB,
      worstAccessUs: user.worstAccessNs / 1000,
      runMs: init.se.runtimeNs / NS_PER_MS,
    };
  });
}

/** Small values scattered over a large arena, as in a key-value store whose heap is fragmented. */
function* sparseCache(user: MemoryUser, random: Random): Steps {
  const bytes = SIZES.arenaMiB * MIB;
  const arena = yield* user.allocate(bytes);
  if (arena !== undefined) yield* scatter(user, random, arena, bytes, SIZES.cacheWrites);
}

/** A table that is filled and then updated at random, as in a hash join. */
function* denseTable(user: MemoryUser, random: Random): Steps {
  const bytes = SIZES.tableMiB * MIB;
  const table = yield* user.allocate(bytes);
  if (table === undefined) return;
  yield user.fill(table, bytes);
  yield* scatter(user, random, table, bytes, SIZES.tableUpdates);
}

function* scatter(
  user: MemoryUser,
  random: Random,
  base: number,
  bytes: number,
  count: number,
): Steps {
  for (let done = 0; done < count; done++) {
    yield user.access(base + Math.floor(random.next() * bytes));
  }
}
