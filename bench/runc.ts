/**
 * What a minimized policy costs on real Linux, beside gVisor. The runtimes are called directly, so
 * Node's start-up is in no figure. Needs root. BENCH_ROUNDS and BENCH_REQUESTS make a run shorter.
 */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTable } from '../src/output/table.js';
import { findTool } from '../src/runtime/runc/tools.js';
import { program, report } from './support/harness.js';
import { type Bundles, makeBundles } from './support/real-bundles.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
const REQUESTS = Number(process.env.BENCH_REQUESTS ?? 30_000);
const TARGET = 1.02;
const PAGE = 'http://127.0.0.1/';

interface Contender {
  readonly name: string;
  readonly runtime: readonly [string, ...string[]];
  readonly bundle: keyof Bundles;
}

const missing = ['runc', 'strace', 'nginx', 'pwgen', 'ab', 'busybox'].filter((x) => !findTool(x));
if (missing.length > 0 || process.geteuid?.() !== 0) {
  console.log(`runc: not measured: it needs ${missing.join(', ') || 'root'}\n`);
  process.exit(0);
}

const folder = mkdtempSync(join(tmpdir(), 'vkernel-bench-'));
const id = `vkernel-bench-${process.pid}`;
const RUNC = ['runc', '--root', join(folder, 'runc')] as const;
// "host" is the namespace that the bundle names. With its own network stack, ab could not reach it.
const RUNSC = ['runsc', '--root', join(folder, 'runsc'), '--network', 'host'] as const;
// A network namespace with only loopback, which every nginx and ab share. It ends with this script.
const network = spawn('unshare', ['--net', 'sh', '-c', 'busybox ip link set lo up; echo; cat']);
await once(network.stdout, 'data');
const netns = `/proc/${network.pid}/ns/net`;

try {
  await measureAll();
} finally {
  network.stdin.end();
  rmSync(folder, { recursive: true, force: true });
}

async function measureAll(): Promise<void> {
  for (const name of ['nginx.yaml', 'pwgen.yaml']) {
    cpSync(join('examples/real', name), join(folder, name));
  }
  execFileSync('sh', [
    'examples/real/make-rootfs.sh',
    join(folder, 'rootfs'),
    'nginx',
    'pwgen',
    'busybox',
  ]);
  const nothing = ['busybox', 'true'];
  const start = await makeBundles(folder, {
    name: 'start',
    config: 'pwgen.yaml',
    args: nothing,
    trace: ['--', ...nothing],
  });
  const pwgen = await makeBundles(folder, {
    name: 'pwgen',
    config: 'pwgen.yaml',
    args: ['pwgen', '-1', '16', '1037'],
    trace: [],
  });
  const nginx = await makeBundles(
    folder,
    { name: 'nginx', config: 'nginx.yaml', trace: ['--probe', `ab -c 20 -n 200 ${PAGE}`] },
    netns,
  );

  // Plain runc runs twice: the ratio of those two is what noise alone does.
  const contenders: Contender[] = [
    { name: 'runc', runtime: RUNC, bundle: 'plain' },
    { name: 'runc again', runtime: RUNC, bundle: 'plain' },
    { name: 'minimized', runtime: RUNC, bundle: 'minimized' },
  ];
  const runsc: Contender = { name: 'runsc', runtime: RUNSC, bundle: 'plain' };
  try {
    timeRun(runsc, start);
    contenders.push(runsc);
  } catch (error) {
    console.log(`runsc: not measured: ${(error as Error).message.trim()}\n`);
  }

  await compare('start-up', contenders, ROUNDS * 5, (each) => timeRun(each, start));
  await compare('pwgen, 1037 passwords', contenders, ROUNDS * 2, (each) => timeRun(each, pwgen));
  await compare(`nginx, ${REQUESTS} requests`, contenders, ROUNDS, (each) =>
    timeServing(each, nginx),
  );
}

/** Each round starts with another contender, so that none always follows the same one. */
async function compare(
  title: string,
  contenders: readonly Contender[],
  rounds: number,
  measure: (contender: Contender) => number | Promise<number>,
): Promise<void> {
  const runs = contenders.map((contender) => ({ contender, times: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    const first = round % runs.length;
    for (const { contender, times } of [...runs.slice(first), ...runs.slice(0, first)]) {
      times.push(await measure(contender));
    }
  }
  const spreads = runs.map(({ contender: { name }, times }) => {
    const sorted = times.toSorted((a, b) => a - b);
    const at = (share: number): number => sorted[Math.round(share * (rounds - 1))] ?? NaN;
    return { name, median: at(0.5), cells: [0, 0.25, 0.5, 0.75, 1].map((x) => at(x).toFixed(1)) };
  });
  const header = [`${title} (ms, ${rounds} rounds)`, 'least', '25%', 'median', '75%', 'most'];
  console.log(
    `${formatTable(
      header,
      spreads.map(({ name, cells }) => [name, ...cells]),
    )}\n`,
  );
  const [plain, ...others] = spreads;
  report(
    `${title}, against runc`,
    others.map(({ name, median }) => ({
      ...{ name, measured: median, baseline: plain?.median ?? NaN },
      ...(name === 'minimized' && { target: TARGET }),
    })),
  );
}

function timeRun({ runtime, bundle }: Contender, bundles: Bundles): number {
  const run = program(...runtime, 'run', '--bundle', bundles[bundle], id);
  const began = performance.now();
  run();
  return performance.now() - began;
}

/** The time that ab reports for all of its requests, each of which must have had the page. */
async function timeServing(
  { name, runtime, bundle }: Contender,
  bundles: Bundles,
): Promise<number> {
  const [file, ...flags] = runtime;
  const server = spawn(file, [...flags, 'run', '--bundle', bundles[bundle], id], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(server, 'exit');
  const ab = (requests: number): string =>
    String(
      spawnSync('nsenter', [`--net=${netns}`, 'ab', '-c', '20', '-n', String(requests), PAGE])
        .stdout,
    );
  try {
    for (let tries = 0; tries < 600 && server.exitCode === null; tries++) {
      if (ab(200).includes('Complete requests')) break;
      await sleep(50);
    }
    const output = ab(REQUESTS);
    const seconds = /Time taken for tests: +([\d.]+)/.exec(output)?.[1];
    if (!seconds || !/Failed requests: +0\n/.test(output) || output.includes('Non-2xx')) {
      throw new Error(`nginx did not serve every request under ${name}:\n${output}`);
    }
    return Number(seconds) * 1000;
  } finally {
    spawnSync(file, [...flags, 'kill', id, 'KILL']);
    await ended;
  }
}
