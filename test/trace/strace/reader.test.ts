import { describe, expect, it } from 'vitest';
import { readLines } from '../support.js';

const calls = async (...lines: string[]) => (await readLines(lines)).calls;

describe('whole calls', () => {
  it.each([
    ['[pid     7] 1700000000.000001 ', 7],
    ['7     01:13:21.105979 ', 7],
    ['7<my prog> 01:36:35 (+     0.000077) [  61] [0000000000433813] ', 7],
    ['[pid 7<sh>] [????????????????] ', 7],
    ['     0.000123 ', 0],
    ['1700000000 ', 0],
    ['', 0],
  ])('after %j', async (leader, pid) => {
    const call = 'wait4(-1, [{WIFEXITED(s) && WEXITSTATUS(s) == 0}], 0, NULL) = 8 <0.000010>';
    expect(await calls(leader + call)).toEqual([`${pid} wait4(-1, [0], 0, 0) = 8`]);
  });

  it('gives the same through the shortcuts as through the parser', async () => {
    const { records } = await readLines([
      'dup(3</a) = 9>)   = 4</a) = 9>',
      'umask(022) = 077',
      'close(1<<2) = -1 EBADF (Mauvais descripteur de fichier)',
      'close(-1) = ? ERESTARTSYS (To be restarted)',
      'brk(NULL) = 0x1000',
    ]);
    expect(records.map((record) => [record.intArg(0), record.returned])).toEqual([
      [3, 4],
      [18, 63],
      [4, -9],
      [-1, undefined],
      [0, 4096],
    ]);
    expect(records[0]).toMatchObject({
      text: 'dup(3</a) = 9>) = 4</a) = 9>',
      result: { target: '/a) = 9' },
    });
  });

  it('names calls by number and by old spellings, and counts those that it cannot', async () => {
    const { names, file } = await readLines([
      'syscall_0x1b7(0, 0) = -1 EPERM (x)',
      '_exit(0) = ?',
      'syscall_0x999(0) = -1 ENOSYS (x)',
    ]);
    expect(names).toEqual(['faccessat2', 'exit']);
    expect(file).toMatchObject({ unnamed: 1, skipped: [{ count: 1, lines: [3] }] });
  });
});

describe('halves', () => {
  it('are joined, on the line of the first', async () => {
    const { calls, records } = await readLines([
      '7 read(3,  <unfinished ...>',
      '8 getpid() = 8',
      '7 <... read resumed>"é", 9) = 2',
    ]);
    expect(calls).toEqual(['8 getpid() = 8', '7 read(3, "\\303\\251", 9) = 2']);
    expect(records[1]).toMatchObject({ line: 1, text: 'read(3, "é", 9) = 2' });
  });

  it('count alone', async () => {
    expect(
      await calls(
        '7 <... futex resumed> ) = ? <unavailable>',
        '8 openat(AT_FDCWD, "/x", O_RDONLY <unfinished ...>',
      ),
    ).toEqual(['7 futex() = ?', '8 openat(-100, "/x", 0) = ?']);
  });

  it.each(['poll([], 1, 36', 'poll([], 1, 36) =', 'poll([], 1, 36 <detached ...>'])(
    'include a last line cut to %j',
    async (last) => {
      expect(await calls('getpid() = 1', last)).toEqual([
        '0 getpid() = 1',
        '0 poll([], 1, 36) = ?',
      ]);
    },
  );

  it("follow a thread's execve to the leader", async () => {
    expect(
      await calls(
        '7 pause( <unfinished ...>',
        '8 execve("/a", [], 0 <unfinished ...>',
        '7 +++ superseded by execve in pid 8 +++',
        '7 <... execve resumed>) = 0',
      ),
    ).toEqual(['7 pause() = ?', '7 execve("/a", [], 0) = 0']);
  });
});

describe('lines with no pid', () => {
  it('belong to the first process, which a later line names', async () => {
    const { events } = await readLines([
      'clone(strace: Process 8 attached',
      'child_stack=NULL, flags=SIGCHLD) = 8',
      '[pid     7] wait4(-1,  <unfinished ...>',
      '[pid     8] +++ exited with 0 +++',
      '<... wait4 resumed>NULL, 0, NULL) = 8',
    ]);
    expect(events).toEqual(['begin', '7 clone', '8 ended', '7 wait4']);
  });

  it('belong to the child once the parent has gone, also under -qq', async () => {
    expect(
      await calls(
        'fork() = 8',
        '[pid 8] setsid() = 8',
        '[pid 7] exit_group(0) = ?',
        'getpid() = 8',
      ),
    ).toEqual(['7 fork() = 8', '8 setsid() = 8', '7 exit_group(0) = ?', '8 getpid() = 8']);
  });

  it('belong to the process attached to', async () => {
    expect(await calls('/usr/bin/strace: Process 15 attached', 'sync() = 0')).toEqual([
      '15 sync() = 0',
    ]);
  });
});

describe('a child', () => {
  it('comes after the call that made it', async () => {
    const { events } = await readLines([
      '7 vfork( <unfinished ...>',
      '8 fork( <unfinished ...>',
      '9 sync() = 0',
      '9 +++ exited with 0 +++',
      '8 <... fork resumed>) = 9',
      '7 <... vfork resumed>) = 8',
    ]);
    expect(events).toEqual(['begin', '7 vfork', '8 fork', '9 sync', '9 ended']);
  });

  it('is not lost when that call never returns', async () => {
    expect(await calls('7 vfork( <unfinished ...>', '8 sync() = 0')).toEqual([
      '7 vfork() = ?',
      '8 sync() = 0',
    ]);
  });

  it('of a pid namespace is matched though its younger sibling ran first', async () => {
    const { records } = await readLines([
      '700 fork() = 2',
      '700 fork() = 3',
      '702 sync() = 0',
      '701 sync() = 0',
      '700 fork() = 4',
      '703 getpid() = 4',
    ]);
    expect(records.at(-1)!.pid).toBe(4);
  });

  it('has the pid that its parent saw in a pid namespace', async () => {
    expect(await calls('700 fork() = 2', '701 sync() = 0')).toEqual([
      '700 fork() = 2',
      '2 sync() = 0',
    ]);
    expect(await calls("700 fork() = 2 /* 701 in strace's PID NS */", '701 sync() = 0')).toEqual([
      '700 fork() = 701',
      '701 sync() = 0',
    ]);
  });
});

describe("the program's output", () => {
  it.each([
    [['write(1, "hi\\n", 3hi', ') = 3'], 'write(1, "hi\\n", 3) = 3'],
    [['write(1, "a(\\"", 3a(") = 3'], 'write(1, "a(\\"", 3) = 3'],
    [
      ['write(2, "12\\n\\nreboot(0) = 0\\nx", 1912', '', 'reboot(0) = 0', 'x) = 19'],
      'write(2, "12\\n\\nreboot(0) = 0\\nx", 19) = 19',
    ],
    [['write(1, "1\\n", 2) = 2'], 'write(1, "1\\n", 2) = 2'],
    [
      ['wait4(-1, child says', 'mount(8) failed', 'NULL, 0, NULL) = 9'],
      'wait4(-1, child saysNULL, 0, 0) = 9',
    ],
    [
      ['mount(8) failed', 'kill(pid', 'thread(1) = 0', `hello${'close(1)'.padEnd(40)}= 0`],
      'close(1) = 0',
    ],
  ])('adds nothing to %j', async (lines, call) => {
    expect(await calls(...lines, 'sync() = 0')).toEqual([`0 ${call}`, '0 sync() = 0']);
  });

  it('may look like a call while strace is in the middle of one', async () => {
    const { names } = await readLines([
      `${'sync()'.padEnd(40)}= 0`,
      'wait4(-1, ',
      'reboot(0) = 0',
      'NULL, 0, NULL) = 9',
    ]);
    expect(names).toEqual(['sync', 'wait4']);
  });

  it('may come between the halves of a write', async () => {
    const { events, file } = await readLines([
      '[pid 7] write(1, "reboot(0) = 0\\nab", 16 <unfinished ...>',
      'reboot(0) = 0',
      'ab[pid 8] sync() = 0',
      '[pid 7] <... write resumed>) = 16',
    ]);
    expect(events).toEqual(['begin', '8 sync', '7 write']);
    expect(file.skipped).toEqual([{ reason: 'not part of the trace', count: 1, lines: [2] }]);
  });
});

describe('summaries', () => {
  it('give names, with any columns', async () => {
    const { records, file } = await readLines([
      'syscall   calls',
      '------- -----',
      'write   1',
      'mmap 2',
      '------- -----',
      'total 3',
      'reboot 1',
    ]);
    expect(records).toMatchObject([
      { name: 'write', detailed: false, count: 1 },
      { name: 'mmap', count: 2 },
    ]);
    expect(file.format).toBe('strace-summary');
  });

  it('add only what the trace before them lacks', async () => {
    const rows = [' 50,00    0,000001   1   1   1 sync', ' 50,00    0,000001   1   1    getpid'];
    const { names } = await readLines([
      'sync() = 0',
      '% time  seconds  usecs/call  calls  errors syscall',
      '------ ------',
      ...rows,
    ]);
    expect(names).toEqual(['sync', 'getpid']);
  });
});

describe('the architecture', () => {
  it.each([
    ['x86_64', 'read(0) = 0'],
    ['i386', 'mmap2(NULL) = 0', 'socket(PF_INET, SOCK_STREAM, IPPROTO_IP) = 3', 'send(3) = 0'],
    ['arm', 'mmap2(NULL) = 0', 'set_tls(0x10) = 0'],
    ['aarch64', 'openat(AT_FDCWD, "/lib/aarch64-linux-gnu/libc.so.6", O_RDONLY) = 3'],
    ['aarch64', 'execve("/a", [], NULL) = 0', 'set_tid_address(0x10) = 1'],
  ])('is %s for %s', async (arch, ...lines) => {
    const { records, summary } = await readLines(['close(3) = 0', ...lines]);
    expect(new Set(records.map((record) => record.arch))).toEqual(new Set([arch]));
    expect(summary.warnings).toEqual([]);
  });

  it('decides what a number names', async () => {
    expect((await readLines(['syscall_0x38(0) = 0'], { arch: 'aarch64' })).names).toEqual([
      'openat',
    ]);
  });

  it("may be a child's own", async () => {
    const { records, summary } = await readLines([
      '1 newfstatat(0) = 0',
      '2 mmap2(0) = 0',
      '2 close(0) = 0',
      '1 close(0) = 0',
    ]);
    expect(records.map((record) => record.arch)).toEqual(['x86_64', 'i386', 'i386', 'x86_64']);
    expect(summary.warnings).toMatchObject([{ origin: { line: 2 } }]);
  });
});

describe("a container runtime's set-up", () => {
  const setup = [
    '100 execve("/usr/sbin/runc", ["runc", "run", "a"], NULL) = 0',
    '100 fork() = 101',
    '101 execve("/proc/self/exe", ["runc", "init"], NULL) = 0',
    '101 clone(child_stack=0x10, flags=CLONE_PARENT|SIGCHLD) = 102',
    '102 mount("a", "b", NULL, MS_BIND, NULL) = 0',
    '102 vfork() = 103',
    '103 execve("/hook", ["hook"], NULL) = 0',
  ];

  it('is left out, with its hooks', async () => {
    const { events, file } = await readLines([
      ...setup,
      '102 execve("/app", ["app", "init"], NULL) = 0',
      '100 wait4(-1) = 0',
      '102 sync() = 0',
    ]);
    expect(events).toEqual(['begin', '102 execve', '102 sync']);
    expect(file).toMatchObject({ calls: 2, runtimeCalls: 8 });
  });

  it('is not a trace by itself', async () => {
    await expect(readLines(setup)).rejects.toThrow('strace -f');
  });

  it('counts when the workload is what runs the runtime', async () => {
    expect((await readLines(['100 getpid() = 100', ...setup])).names).toContain('mount');
  });
});

describe('logs that were edited or not padded', () => {
  it('counts a call whose arguments and result were left out', async () => {
    const { names, file } = await readLines([
      'mmap2(...)',
      'socket(PF_INET, SOCK_STREAM, IPPROTO_IP) = 3',
    ]);
    expect([names, file.arch]).toEqual([['mmap2', 'socket'], 'i386']);
  });

  it('keeps a short call that follows output, as under -a0', async () => {
    const lines = ['getpid() = 7', 'half a linegetuid() = 0', 'done.exit_group(0) = ?'];
    const { names } = await readLines([...lines, 'fopen("x") = 3', 'calling mount("x") = 0']);
    expect(names).toEqual(['getpid', 'getuid', 'exit_group']);
  });

  it('lists skipped lines in order', async () => {
    const { file } = await readLines(['mount(it) now', 'hello', 'getpid() = 7']);
    expect(file.skipped[0]?.lines).toEqual([1, 2]);
  });
});
