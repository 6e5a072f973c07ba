import fc from 'fast-check';
import { expect, it } from 'vitest';
import { restoreAddressSpaces, saveAddressSpaces } from '../../../src/hostkernel/mm/snapshot.js';
import type { OpenFile } from '../../../src/hostkernel/fs/open-file.js';
import { loadWord, storeWord } from '../../../src/hostkernel/mm/words.js';
import { killProcess } from '../../../src/hostkernel/task/exit.js';
import type { Task } from '../../../src/hostkernel/task/task.js';
import { Vkm } from '../../../src/vkm/vkm.js';
import {
  bareHost,
  call,
  counts,
  fork,
  map,
  mapFile,
  MIB,
  PAGE,
  read,
  spawnWithVki,
  write,
} from '../../support/memory.js';

const BASE = 0x4000_0000;
const pages = fc.oneof(fc.integer({ min: 1, max: 700 }), fc.constantFrom(512, 1024));
const address = fc.oneof(pages, fc.constant(0)).map((page) => BASE + page * PAGE);
const ANON = 'PROT_READ|PROT_WRITE, MAP_FIXED|MAP_ANONYMOUS';
const advise = (advice: string) => (task: Task, at: number, size: number) =>
  call(task, `madvise(${at}, ${size}, MADV_${advice})`);

const OPERATIONS: Record<string, (task: Task, at: number, size: number, to: number) => unknown> = {
  private: (task, at, size) => call(task, `mmap(${at}, ${size}, ${ANON}|MAP_PRIVATE, -1, 0)`),
  shared: (task, at, size) => call(task, `mmap(${at}, ${size}, ${ANON}|MAP_SHARED, -1, 0)`),
  lazy: (task, at, size) =>
    call(task, `mmap(${at}, ${size}, ${ANON}|MAP_SHARED|MAP_NORESERVE, -1, 0)`),
  unmap: (task, at, size) => call(task, `munmap(${at}, ${size})`),
  protect: (task, at, size) => call(task, `mprotect(${at}, ${size}, PROT_READ)`),
  unprotect: (task, at, size) => call(task, `mprotect(${at}, ${size}, PROT_READ|PROT_WRITE)`),
  move: (task, at, size, to) =>
    call(
      task,
      `mremap(${at}, ${size}, ${size + PAGE}, MREMAP_MAYMOVE|MREMAP_FIXED, ${to + 4 * MIB})`,
    ),
  lock: (task, at, size) => call(task, `mlock(${at}, ${size})`),
  fork: (task) => call(task, 'fork()'),
  touch: (task, at, size) => task.group.isInit || write(task, at, size),
  exec: (task) => task.group.isInit || task.kernel.memory.exec(task),
  khugepaged: (task) => task.kernel.memory.khugepaged.scanAll(),
  write: advise('POPULATE_WRITE'),
  read: advise('POPULATE_READ'),
  discard: advise('DONTNEED'),
  remove: advise('REMOVE'),
  huge: advise('HUGEPAGE'),
  collapse: advise('COLLAPSE'),
};
const steps = (operations: typeof OPERATIONS) =>
  fc.array(
    fc.tuple(
      fc.constantFrom(...Object.keys(operations), 'fork', 'write'),
      fc.nat(7),
      address,
      pages,
      address,
    ),
    { minLength: 10, maxLength: 40 },
  );
type Steps = [string, number, number, number, number][];
const settings = fc.record({
  overcommit: fc.constantFrom('heuristic', 'always', 'never'),
  overcommitKbytes: fc.constant(48 * 1024),
  thp: fc.constantFrom('always', 'madvise', 'never'),
});

const alive = (init: Task) => [...init.pidNamespace.tasks.values()].filter((task) => !task.exited);

function play(init: Task, script: Steps, operations = OPERATIONS) {
  if (!init.exited) OPERATIONS.private!(init, BASE, 8 * MIB, 0);
  for (const [name, who, at, size, to] of script) {
    const tasks = alive(init);
    const task = tasks[who % tasks.length];
    if (task) operations[name]!(task, at, size * PAGE, to);
  }
}

it('returns commit and page counts to zero', () => {
  const operations = {
    ...OPERATIONS,
    file: (task: Task, _: number, size: number) => read(task, mapFile(task, size), size),
    copy: (task: Task, _: number, size: number) => {
      const at = mapFile(task, size, 'MAP_PRIVATE');
      if (typeof at === 'number') write(task, at, size);
    },
  };
  fc.assert(
    fc.property(
      settings,
      settings,
      steps(operations),
      steps(operations),
      (one, two, first, second) => {
        const { kernel } = bareHost();
        const vkm = new Vkm(kernel);
        const both = [spawnWithVki(vkm, 'a', one), spawnWithVki(vkm, 'b', two)] as const;
        kernel.memory.setMemoryLimit(both[0].task.cgroup, 6 * MIB);
        play(both[0].task, first, operations);
        play(both[1].task, second, operations);
        expect(kernel.memory.groupOf(both[0].task.cgroup).peak).toBeLessThanOrEqual(1536);
        for (const { task } of both) killProcess(task);
        const none = { anon: 0, file: 0, anonHuge: 0, fileHuge: 0 };
        for (const { task, vki } of both) {
          expect(counts(task)).toMatchObject(none);
          expect(vki.memory.commit.committed).toBe(0);
        }
        expect(kernel.memory.root.counts).toMatchObject(none);
        expect(kernel.memory.commit.committed).toBe(0);
        expect([...kernel.memory.spaces]).toEqual([kernel.init.mm]);
      },
    ),
    { seed: 5, numRuns: 150 },
  );
}, 60_000);

it('gives a container the same answers and counts, whatever its neighbour does', () => {
  fc.assert(
    fc.property(
      settings,
      settings,
      steps(OPERATIONS),
      steps(OPERATIONS),
      (one, two, mine, theirs) => {
        const outcome = (noisy: boolean) => {
          const { kernel } = bareHost();
          const vkm = new Vkm(kernel);
          const neighbour = spawnWithVki(vkm, 'b', {});
          const { task, vki } = spawnWithVki(vkm, 'a', one);
          if (noisy) {
            neighbour.vki.memory.tune(two);
            play(neighbour.task, theirs);
            neighbour.vki.memory.tune({ overcommit: 'never' });
            while (
              !neighbour.task.exited &&
              map(neighbour.task, 4 * MIB) !== ('ENOMEM' as unknown)
            );
          }
          const answers: unknown[] = [];
          kernel.observers.add({ syscall: ({ returned }) => answers.push(returned) });
          play(task, mine);
          return [answers, vki.memory.inspect(), kernel.memory.commit.save(), kernel.memory.thp];
        };
        expect(outcome(true)).toEqual(outcome(false));
      },
    ),
    { seed: 5, numRuns: 50 },
  );
}, 60_000);

it('carries a container through JSON to another host, where it frees all that it held', () => {
  fc.assert(
    fc.property(settings, steps(OPERATIONS), (memory, script) => {
      const boot = () => spawnWithVki(new Vkm(bareHost().kernel), 'a', memory);
      const old = boot();
      const words = [
        map(old.task, PAGE),
        map(old.task, PAGE, 'MAP_SHARED'),
        mapFile(old.task, PAGE),
      ];
      for (const at of words) storeWord(old.task, at, 7);
      play(old.task, script);
      const fileId = () => 0;
      const saved = JSON.parse(
        JSON.stringify({
          host: old.task.kernel.memory.save(),
          group: old.task.kernel.memory.groupOf(old.task.cgroup).save(),
          vki: old.vki.memory.save(),
          spaces: saveAddressSpaces(alive(old.task), fileId),
        }),
      );

      const { task, vki } = boot();
      const host = task.kernel.memory;
      const tasks = alive(old.task).map((_, index) => (index === 0 ? task : fork(task)));
      const fd = call(task, 'open("/shared", O_RDWR|O_CREAT, 0666)') as number;
      call(task, `write(${fd}, "\\7\\0\\0\\0", 4)`);
      host.restore(saved.host);
      host.groupOf(task.cgroup).restore(saved.group);
      vki.memory.restore(saved.vki);
      restoreAddressSpaces(tasks, saved.spaces, () => task.files.get(fd) as OpenFile);
      expect(saveAddressSpaces(tasks, fileId)).toEqual(saved.spaces);
      expect(words.map((at) => loadWord(task, at))).toEqual([7, 7, 7]);
      killProcess(task);
      expect([host.root.usage, counts(task).anonHuge, vki.memory.commit.committed]).toEqual([
        0, 0, 0,
      ]);
    }),
    { seed: 5, numRuns: 40 },
  );
}, 60_000);
