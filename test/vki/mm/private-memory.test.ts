import { describe, expect, it } from 'vitest';
import { Host } from '../../../src/runtime/host.js';
import type { MemorySettings } from '../../../src/vki/mm/settings.js';
import { Vkm } from '../../../src/vkm/vkm.js';
import { runOnHost, startContainer } from '../../support/container.js';
import {
  bareHost,
  call,
  counts,
  fork,
  map,
  mapFile,
  MIB,
  PAGE,
  spawn,
  spawnWithVki,
  write,
} from '../../support/memory.js';

const VOTES = [
  [300, 212, true],
  [212, 300, false],
  [256, 256, false],
] as const;
const ENABLED = '/sys/kernel/mm/transparent_hugepage/enabled';
const vki = (memory: MemorySettings) => ({ version: 1 as const, memory });
const cat = (path: string) => `open("${path}", O_RDONLY) = $fd\nread($fd, "", 4096)`;
const echo = (text: string, path: string, result: string | number = text.length) =>
  `open("${path}", O_WRONLY) = $fd\nwrite($fd, "${text}", ${text.length}) = ${result}`;
const shown = (run: (script: string) => { data?: string }[], path: string) =>
  run(cat(path)).at(-1)?.data;

describe('the vote', () => {
  it.each(VOTES)('%i:%i on a file that two containers map from a volume', (yes, no, collapsed) => {
    const host = new Host();
    host.kernel.memory.thp.mode = 'never';
    runOnHost(host, 'mkdir("/volume", 0777) = 0');
    const mounts = [{ source: '/volume', destination: '/data' }];
    const mapped = `open("/data/f", O_RDWR|O_CREAT, 0666) = $fd
      ftruncate($fd, 2097152) = 0
      mmap(NULL, 2097152, PROT_READ|PROT_WRITE, MAP_SHARED, $fd, 0) = $at`;
    const a = startContainer({ id: 'a', mounts, vki: vki({ thp: 'always' }) }, host);
    const b = startContainer({ id: 'b', mounts, vki: vki({ thp: 'never' }) }, host);
    a.run(`${mapped}\n!touch $at ${yes * PAGE}`);
    b.run(`${mapped}\n!touch $at 2MiB`);
    a.run('!compute 11s\ngetpid()');
    expect(a.events.filter(({ event }) => event === 'thp-vote')).toMatchObject([
      { votesFor: yes, votesAgainst: no, absent: 0, collapsed },
    ]);
    expect(counts(a.container.init).fileHuge).toBe(collapsed ? 512 : 0);
    expect(counts(b.container.init).file).toBe(collapsed ? 0 : no);
  });

  it.each(VOTES)('%i:%i on pages shared by a fork across cgroups', (yes, no, collapsed) => {
    const { kernel, notices } = bareHost();
    const vkm = new Vkm(kernel);
    const a = spawnWithVki(vkm, 'a', { thp: 'never' });
    const b = spawnWithVki(vkm, 'b', { thp: 'never' });
    const parent = fork(a.task, b.task.cgroup);
    const at = map(parent, 2 * MIB);
    write(parent, at, 2 * MIB);
    const child = fork(parent, a.task.cgroup);
    write(child, at, yes * PAGE);
    a.vki.memory.tune({ thp: 'always' });
    kernel.memory.khugepaged.scanAll();
    expect(notices.filter(({ task }) => task === child)).toMatchObject([
      { details: { votesFor: yes, votesAgainst: no, collapsed } },
    ]);
    expect(counts(child).anonHuge).toBe(collapsed ? 512 : 0);
  });

  it.each([
    ['always', true],
    ['never', false],
  ] as const)('counts the host with its mode %s, and no absent page', (mode, collapsed) => {
    const { kernel, notices } = bareHost();
    const { task } = spawnWithVki(new Vkm(kernel), 'a', { thp: 'always' });
    const outsider = spawn(kernel, 'outsider');
    kernel.memory.thp.mode = mode;
    write(task, mapFile(task, 2 * MIB), 2 * PAGE);
    write(outsider, mapFile(outsider, 2 * MIB), 5 * PAGE);
    kernel.memory.khugepaged.scanAll();
    expect(notices).toMatchObject([
      { details: { absent: 507, votesFor: collapsed ? 5 : 2, collapsed } },
    ]);
  });
});

describe('private settings', () => {
  it('are written from inside without privilege, and seen by nobody else', () => {
    const host = new Host();
    const a = startContainer({ process: { user: { uid: 1000, gid: 1000 } } }, host);
    const b = startContainer({}, host);
    a.run(echo('2', '/proc/sys/vm/overcommit_memory'));
    a.run(echo('3', '/proc/sys/vm/overcommit_memory', '-1 EINVAL'));
    a.run(echo('65536', '/proc/sys/vm/overcommit_kbytes'));
    a.run(echo('never', ENABLED));
    b.run('open("/proc/sys/vm/max_map_count", O_WRONLY) = -1 EROFS');
    const ask = 'mmap(NULL, 33554432, PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0)';
    a.run(`${ask} = 0x7efffe000000\n${ask} = -1 ENOMEM`);
    expect(shown(a.run, '/proc/meminfo')).toContain(
      'CommitLimit:       65536 kB\nCommitted_AS:      32768 kB\n',
    );
    expect(shown(a.run, ENABLED)).toBe('always madvise [never]\n');
    expect(shown(a.run, '/proc/self/maps')).toBe(
      '7efffe000000-7f0000000000 -w-p 00000000 00:00 0 \n',
    );
    for (const run of [b.run, (script: string) => runOnHost(host, script)]) {
      expect(shown(run, '/proc/meminfo')).toContain(
        'CommitLimit:     4194304 kB\nCommitted_AS:          0 kB\n',
      );
      expect(shown(run, '/proc/sys/vm/overcommit_memory')).toBe('0\n');
      expect(shown(run, ENABLED)).toBe('[always] madvise never\n');
    }
  });

  it.each([
    [true, '0x7efc00000000'],
    [false, '-1 ENOMEM'],
  ])('overrule a strict host only with the vKM: %s', (vkm, result) => {
    const host = new Host({ vkm });
    runOnHost(host, echo('2', '/proc/sys/vm/overcommit_memory'));
    startContainer({ vki: vki({ overcommit: 'always' }) }, host).run(
      `mmap(NULL, 17179869184, PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = ${result}`,
    );
  });

  it('keep what was set inside through an update that does not change it', () => {
    const { vki } = spawnWithVki(new Vkm(bareHost().kernel), 'a', {
      thp: 'never',
      overcommitKbytes: 8,
    });
    vki.memory.tune({ overcommit: 'always' });
    vki.update({ ...vki.policy, memory: { overcommitRatio: 80 } });
    expect(vki.memory.tunables).toEqual({
      overcommit: 'always',
      overcommitRatio: 80,
      overcommitKbytes: 0,
      thp: 'always',
    });
  });
});

describe('the policy component', () => {
  it('applies a rule while its condition holds', () => {
    const { kernel, notices } = bareHost();
    const rules = [
      { when: { metric: 'residentBytes', above: MIB }, set: { thp: 'never', overcommitKbytes: 4 } },
    ] as const;
    const { task, vki } = spawnWithVki(new Vkm(kernel), 'a', { rules });
    const before = vki.memory.tunables;
    const at = map(task, 4 * MIB);
    write(task, at);
    write(task, at + 2 * MIB);
    expect(counts(task).anon).toBe(513);
    call(task, `munmap(${at}, ${4 * MIB})`);
    expect(vki.memory.tunables).toEqual(before);
    expect(notices).toMatchObject([
      { details: { set: { thp: 'never' } } },
      { details: { set: { thp: 'always' } } },
    ]);
  });

  it('asks a callback until it is removed', () => {
    const { task, vki } = spawnWithVki(new Vkm(bareHost().kernel), 'a', {});
    const stop = vki.memory.policy.watch(({ committedBytes }) => ({
      overcommitRatio: committedBytes / MIB,
    }));
    map(task, 3 * MIB);
    stop();
    map(task, MIB);
    expect(vki.memory.tunables.overcommitRatio).toBe(3);
  });
});

it('needs m to map a file for execution, also by way of mprotect', () => {
  const files = { rules: [{ path: '/lib.so', deny: 'm' }] };
  const calls = startContainer({
    files: { '/lib.so': { content: 'x' } },
    vki: { version: 1, files },
  }).run(`
    open("/lib.so", O_RDONLY) = $fd
    mmap(NULL, 1, PROT_READ|PROT_EXEC, MAP_PRIVATE, $fd, 0) = -1 EACCES
    mmap(NULL, 1, PROT_READ, MAP_PRIVATE, $fd, 0) = $at
    mprotect($at, 1, PROT_EXEC) = -1 EACCES`);
  expect(calls.map(({ by }) => by)).toEqual([undefined, 'file', undefined, 'file']);
});
