/** Models of Redis and PostgreSQL, whose manuals ask for opposite overcommit modes, on one host. */
import { OVERCOMMIT_ALWAYS, OVERCOMMIT_GUESS, OVERCOMMIT_NEVER } from '../../abi/constants/mm.js';
import { isErrno } from '../../abi/errno.js';
import { DEFAULT_MACHINE } from '../../hostkernel/machine.js';
import { PAGE_SIZE } from '../../hostkernel/mm/page.js';
import { PARK, type Steps } from '../../hostkernel/sched/program.js';
import { Host } from '../host.js';
import { MemoryUser, MIB } from '../workloads/memory-user.js';
import { syscall } from '../workloads/workload.js';
import type { Experiment, ExperimentOptions, Row } from './experiment.js';
import { barsByContainer } from './neighbours.js';
import { createContainer } from './setup.js';

const SIZES = {
  hostMiB: DEFAULT_MACHINE.memoryBytes / MIB,
  hostRatioPercent: 70,
  redisDataMiB: 4096,
  redisChangedMiB: 256,
  postgresLimitMiB: 2048,
  postgresCommitMiB: 1792,
  queryStepMiB: 64,
};

const WORKLOADS = [
  { id: 'redis', program: redis, resources: {}, memory: { overcommit: 'always' } },
  {
    id: 'postgres',
    program: postgres,
    resources: { memory: SIZES.postgresLimitMiB * MIB },
    memory: { overcommit: 'never', overcommitKbytes: SIZES.postgresCommitMiB * 1024 },
  },
] as const;

const SETUPS = [
  { label: 'stock, heuristic', vkm: false, hostMode: OVERCOMMIT_GUESS },
  { label: 'stock, always', vkm: false, hostMode: OVERCOMMIT_ALWAYS },
  { label: 'stock, never', vkm: false, hostMode: OVERCOMMIT_NEVER },
  { label: 'vKernel', vkm: true, hostMode: OVERCOMMIT_GUESS },
] as const;

export const overcommitExperiment: Experiment = (options) => {
  const rows = SETUPS.flatMap((setup) => runSetup(options, setup));
  const title = 'Overcommit: a Redis snapshot beside a runaway PostgreSQL query';
  const series = barsByContainer(rows, 'peakMiB');
  return {
    title,
    parameters: SIZES,
    columns: [
      { key: 'host', heading: 'host' },
      { key: 'container', heading: 'container' },
      { key: 'overcommitMemory', heading: 'mode' },
      { key: 'peakMiB', heading: 'peak MiB' },
      { key: 'oomKills', heading: 'OOM kills' },
      { key: 'outcome', heading: 'outcome' },
    ],
    rows,
    chart: { kind: 'bar', title, xLabel: 'host', yLabel: 'peak resident memory (MiB)', series },
  };
};

/** Each server runs until it idles, and keeps its memory while the next one runs. */
function runSetup(options: ExperimentOptions, setup: (typeof SETUPS)[number]): Row[] {
  const host = new Host({ vkm: setup.vkm });
  const { kernel } = host;
  kernel.memory.commit.mode = setup.hostMode;
  kernel.memory.commit.setRatio(SIZES.hostRatioPercent);
  options.observe?.(kernel, setup.label);

  return WORKLOADS.map(({ id, program, resources, memory }) => {
    const { init } = createContainer(host, { id, resources, vki: { version: 1, memory } });
    let outcome = 'killed';
    function* serve(): Steps {
      outcome = yield* program(new MemoryUser(init));
      yield PARK;
    }
    init.comm = id;
    kernel.scheduler.start(init, serve());
    kernel.scheduler.runUntil(() => false);
    const { counts, peak } = kernel.memory.groupOf(init.cgroup);
    return {
      host: setup.label,
      container: id,
      overcommitMemory: kernel.text.vm_memory_committed(init).mode,
      peakMiB: (peak * PAGE_SIZE) / MIB,
      oomKills: counts.oomKills,
      outcome,
    };
  });
}

/** Loads its data and forks to save it. The child commits all of it again, but little is copied. */
function* redis(user: MemoryUser): Steps<string> {
  const data = yield* user.allocate(SIZES.redisDataMiB * MIB);
  if (data === undefined) return 'could not load';
  yield user.fill(data, SIZES.redisDataMiB * MIB);
  const child = yield syscall('fork');
  if (isErrno(child)) return `no snapshot: fork gave ${child}`;
  yield user.fill(data, SIZES.redisChangedMiB * MIB);
  return 'snapshot taken';
}

/** A query that wants more than the container has. Told ENOMEM, the server ends only the query. */
function* postgres(user: MemoryUser): Steps<string> {
  const step = SIZES.queryStepMiB * MIB;
  const held: number[] = [];
  for (let block; (block = yield* user.allocate(step)) !== undefined;) {
    held.push(block);
    yield user.fill(block, step);
  }
  for (const block of held) yield syscall('munmap', block, step);
  return 'query cancelled, server up';
}
