/** The published study's benchmarks. Workers share nothing in user space, so all loss is the kernel's. */
import { O_APPEND, O_CREAT, O_RDONLY, O_RDWR, O_WRONLY } from '../../../abi/constants/fs.js';
import { IPC_CREAT, IPC_PRIVATE } from '../../../abi/constants/ipc.js';
import { MAP_SHARED, PROT_READ } from '../../../abi/constants/mm.js';
import { AF_INET, SOCK_STREAM } from '../../../abi/constants/net.js';
import type { Steps } from '../../../hostkernel/sched/program.js';
import type { KernelProfile } from '../kernels/profile.js';
import type { Worker } from './worker.js';

export interface Benchmark {
  /** Sets a worker up, and returns the operation that it then repeats. */
  prepare(worker: Worker): Steps<() => Steps>;
  /** Locks that the benchmark brings with it, whatever the kernel. */
  readonly adds?: Pick<KernelProfile, 'locks' | 'calls'>;
}

const MODE = 0o600;
const MAPPED_BYTES = 500 * 2 ** 20;
/** Where a structure would be that the emulator does not read. */
const ADDRESS = 0x1000;
/** Zeros, which the emulator need not store. */
const BLOCK = '\0'.repeat(512);
const INITIAL_FILES = 10;

export const BENCHMARKS = {
  forkbench: repeating(function* (worker) {
    yield* worker.call('wait4', yield* worker.forkAndExit(), 0, 0, 0);
  }),
  mmapbench: onFile(
    () => '/mapped',
    function* (worker, fd) {
      const address = yield* worker.call('mmap', 0, MAPPED_BYTES, PROT_READ, MAP_SHARED, fd, 0);
      yield* worker.call('munmap', address, MAPPED_BYTES);
    },
  ),
  dupbench: onFile(
    ({ id }) => `/private-${id}`,
    function* (worker, fd) {
      yield* worker.call('close', yield* worker.call('dup', fd));
    },
  ),
  sembench: { prepare: prepareSembench },
  sockbench: repeating(function* (worker) {
    yield* worker.call('close', yield* worker.call('socket', AF_INET, SOCK_STREAM, 0));
  }),
  'single-counter': {
    ...onFile(
      () => '/counter',
      function* (worker, fd) {
        yield* worker.call('pwrite64', fd, BLOCK, 8, 0);
      },
    ),
    adds: {
      locks: { counter_lock: { kind: 'ticket', protects: 'the counter' } },
      calls: [{ names: ['pwrite64'], takes: [{ lock: 'counter_lock', site: 'increment' }] }],
    },
  },
  postmark: { prepare: preparePostmark },
} satisfies Record<string, Benchmark>;

export type BenchmarkName = keyof typeof BENCHMARKS;
export const BENCHMARK_NAMES = Object.keys(BENCHMARKS) as readonly BenchmarkName[];

function repeating(operation: (worker: Worker) => Steps): Benchmark {
  return {
    *prepare(worker) {
      yield 0;
      return () => operation(worker);
    },
  };
}

function onFile(
  pathFor: (worker: Worker) => string,
  operation: (worker: Worker, fd: number) => Steps,
): Benchmark {
  return {
    *prepare(worker) {
      const fd = yield* worker.prepare('open', pathFor(worker), O_RDWR | O_CREAT, MODE);
      return () => operation(worker, fd);
    },
  };
}

/** Raises and lowers a semaphore of the worker's own. */
function* prepareSembench(worker: Worker): Steps<() => Steps> {
  const id = yield* worker.prepare('semget', IPC_PRIVATE, 1, IPC_CREAT | MODE);
  return function* () {
    yield* worker.call('semop', id, ADDRESS, 1);
    yield* worker.call('semop', id, ADDRESS, 1);
  };
}

/** A transaction creates or deletes one of the worker's files, then reads or appends to one. */
function* preparePostmark(worker: Worker): Steps<() => Steps> {
  const { random } = worker.task.kernel;
  const files: string[] = [];
  let made = 0;
  const newFile = (): string => (files[files.length] = `/mail-${worker.id}-${made++}`);
  const anyFile = (): number => Math.floor(random.next() * files.length);
  function* access(path: string, flags: number): Steps {
    const fd = yield* worker.call('open', path, flags, MODE);
    if (flags === O_RDONLY) yield* worker.call('read', fd, ADDRESS, BLOCK.length);
    else yield* worker.call('write', fd, BLOCK, BLOCK.length);
    yield* worker.call('close', fd);
  }

  while (files.length < INITIAL_FILES) {
    yield* worker.prepare('close', yield* worker.prepare('creat', newFile(), MODE));
  }
  return function* () {
    if (files.length === 1 || random.next() < 0.5) yield* access(newFile(), O_WRONLY | O_CREAT);
    else yield* worker.call('unlink', ...files.splice(anyFile(), 1));
    yield* access(files[anyFile()] ?? '', random.next() < 0.5 ? O_RDONLY : O_WRONLY | O_APPEND);
  };
}
