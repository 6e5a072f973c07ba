import { describe, expect, it } from 'vitest';
import { SIGBUS, SIGKILL, SIGSEGV } from '../../../src/abi/constants/signal.js';
import { loadWord, storeWord, wordKey } from '../../../src/hostkernel/mm/words.js';
import { Cgroup } from '../../../src/hostkernel/task/cgroup.js';
import { killProcess } from '../../../src/hostkernel/task/exit.js';
import {
  bareHost,
  call,
  counts,
  fork,
  GIB,
  map,
  mapFile,
  MIB,
  PAGE,
  read,
  spawn,
  write,
} from '../../support/memory.js';

function setUp(thp: 'always' | 'madvise' | 'never' = 'never') {
  const { kernel, notices } = bareHost();
  kernel.memory.thp.mode = thp;
  return { kernel, notices, task: spawn(kernel) };
}

describe('faults', () => {
  it('keeps a 1 TiB mapping, all read and partly written, as a few ranges', () => {
    const { task } = setUp('always');
    const at = map(task, 1024 * GIB, 'MAP_PRIVATE|MAP_NORESERVE');
    write(task, at + 512 * GIB, GIB);
    read(task, at, 1024 * GIB);
    expect(counts(task).anon).toBe(GIB / PAGE);
    expect(task.mm!.pageTable.entries.ranges).toHaveLength(3);
  });

  it('raises SIGSEGV outside a mapping and against its protection, and SIGBUS past a file', () => {
    const { kernel, task } = setUp();
    const [b, c] = [spawn(kernel, 'b'), spawn(kernel, 'c')];
    write(task, map(task, PAGE), PAGE + 1);
    call(b, `mprotect(${map(b, PAGE)}, 1, PROT_READ)`);
    write(b, 0x7f00_0000_0000 - PAGE);
    const at = mapFile(c, 2 * PAGE);
    call(c, 'truncate("/shared", 1)');
    expect(read(c, at)).toBeUndefined();
    read(c, at + PAGE);
    expect([task, b, c].map(({ group }) => group.exitStatus)).toEqual(
      [SIGSEGV, SIGSEGV, SIGBUS].map((signal) => ({ signal })),
    );
  });

  it('copies on write only what is still shared, and charges the writer', () => {
    const { kernel, task } = setUp();
    const at = map(task, 10 * PAGE);
    write(task, at, 10 * PAGE);
    const child = fork(task, new Cgroup('b', kernel.rootCgroup));
    write(child, at, 3 * PAGE);
    expect(counts(child)).toMatchObject({ anon: 3, copyOnWriteFaults: 3 });
    write(task, at, 10 * PAGE);
    expect(counts(task)).toMatchObject({ anon: 17, copyOnWriteFaults: 7, pageFaults: 20 });
  });

  it('keeps words private or shared across fork, mremap and MADV_DONTNEED', () => {
    const { task } = setUp();
    const [own, shared] = [map(task, PAGE), map(task, PAGE, 'MAP_SHARED')];
    storeWord(task, own, 1);
    const child = fork(task);
    expect(loadWord(child, own)).toBe(1);
    storeWord(child, own, 2);
    storeWord(child, shared, 3);
    expect([loadWord(task, own), loadWord(task, shared)]).toEqual([1, 3]);
    expect((wordKey(task, shared, true) as { owner: object }).owner).toBe(
      (wordKey(child, shared, true) as { owner: object }).owner,
    );
    call(task, `mremap(${own}, 4096, 4096, MREMAP_MAYMOVE|MREMAP_FIXED, 0x100000)`);
    expect([loadWord(task, own), loadWord(task, 0x100000)]).toEqual(['EFAULT', 1]);
    call(task, 'madvise(0x100000, 4096, MADV_DONTNEED)');
    expect(loadWord(task, 0x100000)).toBe(0);
  });

  it('moves the break, and keeps the old one when it cannot', () => {
    const { kernel, task } = setUp();
    const base = call(task, 'brk(NULL)') as number;
    expect(call(task, `brk(${base + 5000})`)).toBe(base + 5000);
    expect(kernel.memory.commit.committed).toBe(2);
    expect(call(task, `brk(${base + 9 * GIB})`)).toBe(base + 5000);
    expect(call(task, `brk(${base})`)).toBe(base);
    expect(kernel.memory.commit.committed).toBe(0);
  });
});

describe('the OOM killer', () => {
  it('kills the largest process of the cgroup, and lets the toucher go on', () => {
    const { kernel, notices, task } = setUp();
    const neighbour = spawn(kernel, 'b');
    write(neighbour, map(neighbour, GIB), GIB);
    kernel.memory.setMemoryLimit(task.cgroup, 10 * MIB);
    const large = fork(task);
    write(large, map(large, 8 * MIB), 8 * MIB);
    expect(write(task, map(task, 4 * MIB), 4 * MIB)).toBeUndefined();
    expect(large.group.exitStatus).toEqual({ signal: SIGKILL });
    expect(neighbour.exited).toBe(false);
    expect(counts(task)).toMatchObject({ anon: 1024, oomKills: 1 });
    expect(notices).toMatchObject([{ event: 'oom-kill', details: { residentBytes: 8 * MIB } }]);
    expect(kernel.log.sinceClear().at(-1)?.text).toMatch(/^Memory cgroup out of memory: Killed/);
  });

  it('kills when the host is full', () => {
    const { kernel, task } = setUp('always');
    write(task, map(task, 9 * GIB, 'MAP_PRIVATE|MAP_NORESERVE'), 9 * GIB);
    expect(task.group.exitStatus).toEqual({ signal: SIGKILL });
    expect(kernel.memory.root).toMatchObject({ usage: 0, peak: (8 * GIB) / PAGE });
  });
});

describe('strict overcommit', () => {
  it('holds back the admin reserve and a 32nd of the process', () => {
    const { kernel, task } = setUp();
    kernel.sysctls.write(task, 'vm.overcommit_memory', '2');
    kernel.sysctls.write(task, 'vm.overcommit_kbytes', '102400');
    expect(kernel.sysctls.read(task, 'vm.overcommit_ratio')).toBe('0');
    // The limit is 25,600 pages, less 2,048 for root; the total must stay below what is left.
    expect(map(task, 23_552 * PAGE, 'MAP_PRIVATE|MAP_NORESERVE')).toBe('ENOMEM');
    map(task, 3200 * PAGE);
    expect(map(task, (23_552 - 3200 - 100) * PAGE)).toBe('ENOMEM');
    expect(map(task, (23_552 - 3200 - 101) * PAGE)).toBeTypeOf('number');
  });

  it('commits shared memory once, until its last mapping goes', () => {
    const { kernel, task } = setUp();
    const at = map(task, MIB, 'MAP_SHARED');
    const child = fork(task);
    call(task, `munmap(${at}, ${MIB})`);
    expect(kernel.memory.commit.committed).toBe(256);
    killProcess(child);
    expect(kernel.memory.commit.committed).toBe(0);
  });
});

describe('huge pages', () => {
  it.each([
    ['always', 'MADV_NORMAL', 512],
    ['always', 'MADV_NOHUGEPAGE', 1],
    ['madvise', 'MADV_NORMAL', 1],
    ['madvise', 'MADV_HUGEPAGE', 512],
    ['never', 'MADV_HUGEPAGE', 1],
  ] as const)('in mode %s after %s, one write takes %i pages', (mode, advice, pages) => {
    const { task } = setUp(mode);
    const at = map(task, 2 * MIB);
    call(task, `madvise(${at}, ${2 * MIB}, ${advice})`);
    write(task, at + MIB);
    expect(counts(task).anon).toBe(pages);
  });

  it('splits a shared huge page to copy one page of it', () => {
    const { task } = setUp('always');
    const at = map(task, 2 * MIB);
    write(task, at);
    const child = fork(task);
    write(task, at);
    expect(counts(task)).toMatchObject({ anon: 513, anonHuge: 512 });
    killProcess(child);
    expect(counts(task)).toMatchObject({ anon: 512, anonHuge: 0 });
  });

  it('collapses eight ranges every ten seconds, and none while the mode is never', () => {
    const { kernel, task } = setUp();
    write(task, map(task, 20 * MIB), 20 * MIB);
    kernel.scheduler.engine.runFor(30e9);
    expect(counts(task).collapses).toBe(0);
    kernel.memory.thp.mode = 'always';
    kernel.memory.khugepaged.wake();
    kernel.scheduler.engine.runFor(10e9);
    expect(counts(task).collapses).toBe(8);
    kernel.scheduler.engine.runFor(10e9);
    expect(counts(task)).toMatchObject({ collapses: 10, anon: 5120, anonHuge: 5120 });
  });
});
