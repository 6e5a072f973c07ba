import { describe, expect, it } from 'vitest';
import { readLines } from '../support.js';

const numbered = (events: string[]) =>
  events.map((event, n) => `${n + 1} 14:28:33.038284292 0 ${event} `);
const ofApp = (...events: string[]) =>
  readLines(numbered(events.map((event) => `my app (7) ${event}`)));

describe('arguments', () => {
  it.each([
    [
      '> open',
      '< open fd=3(<f>/a b) name=/a b flags=4103(O_CREAT|O_RDWR|O_CLOEXEC|O_F_CREATED) mode=0644',
      'open("/a b", 524354, 420) = 3',
    ],
    [
      '> openat dirfd=-100(AT_FDCWD) name=a(/srv/a) flags=1(O_RDONLY) mode=0',
      '< openat fd=-2(ENOENT)',
      'openat(-100, "/srv/a", 0, 0) = -2',
    ],

    [
      '> pread fd=4(<f>/a) size=9 pos=0',
      '< pread res=9 data=x res=1 fd=2',
      'pread64(4, ..., 9, 0) = 9',
    ],
    [
      '> socket domain=2(AF_INET) type=524289 proto=0',
      '< socket fd=5(<4>)',
      'socket(2, 524289, 0) = 5',
    ],
    [
      '> bind fd=6(<4>)',
      '< bind res=0 addr=0.0.0.0:http',
      'bind(6, {sa_family=2, sin_port=80, sin_addr=inet_addr("0.0.0.0")}) = 0',
    ],
    [
      '> bind fd=6(<6>)',
      '< bind res=0 addr=:::443',
      'bind(6, {sa_family=10, sin6_port=443, sin6_addr=inet_pton(10, "::")}) = 0',
    ],
    [
      '> connect fd=5(<u>)',
      '< connect res=0 tuple=0->ffff9dca /run/s',
      'connect(5, {sa_family=1, sun_path="/run/s"}) = 0',
    ],
    ['> accept flags=0', '< accept fd=4(<4t>a:1->b:2)', 'accept4(..., ..., ..., 0) = 4'],
    [
      '> mmap addr=0 length=9 prot=5(PROT_READ|PROT_EXEC) flags=2(MAP_PRIVATE) fd=3(<f>/a) offset=0',
      '< mmap res=1000',
      'mmap(0, 9, 5, 2, 3, 0) = 4096',
    ],
    [
      '> setresuid ruid=4294967295 euid=101(www) suid=0(root)',
      '< setresuid res=0',
      'setresuid(4294967295, 101, 0) = 0',
    ],
    ['> kill pid=9(sh) sig=15(SIGTERM)', '< kill res=-1(EPERM)', 'kill(9, 15) = -1'],
    ['> mkdir mode=1ED', '< mkdir res=0 path=/d', 'mkdir("/d", 493) = 0'],
    [
      '> futex addr=A0 op=0(FUTEX_WAIT) val=0',
      '< futex res=-512(ERESTARTSYS)',
      'futex(160, 0, 0) = ?',
    ],
  ])('%s', async (enter, exit, call) => {
    expect((await ofApp(enter, '> switch next=0', exit)).calls).toEqual([`7 ${call}`]);
  });

  it('are unknown where only sysdig’s own number is given', async () => {
    const { records } = await ofApp('< open fd=3 name=/a flags=77 mode=0');
    expect(records[0]!.args[1]!.kind).toBe('unknown');
  });
});

it('uses kernel names, passes over what is no call, and counts the unnamed', async () => {
  const { events, file, records } = await ofApp(
    '> sigreturn',
    '> pwrite',
    '> <unknown>',
    '< <unknown>',
    '>',
    '<',
    '> exit_group',
    '> procexit status=0',
  );
  expect(events).toEqual(['begin', '7 rt_sigreturn', '7 pwrite64', '7 exit_group', '7 ended']);
  expect(file).toMatchObject({ format: 'sysdig', unnamed: 2 });
  expect(records[0]!.detailed).toBe(false);
});

it('adds the calls that sysdig may have merged, unless it tells them apart', async () => {
  const merged = await ofApp('> dup fd=4', '< dup res=2');
  expect(merged.names).toEqual(['dup', 'dup2', 'dup3']);
  expect(merged.summary.warnings).toHaveLength(1);
  expect((await ofApp('< dup res=2', '< dup3 res=2')).names).toEqual(['dup', 'dup3']);
});

it("leaves out the runtime's set-up, and keeps the workload's execve", async () => {
  const { calls, file, records } = await readLines(
    numbered([
      'runc:[2:INIT] (7) > mount flags=0',
      'runc:[2:INIT] (7) < mount res=0 dev=a dir=b type=c',
      'runc:[2:INIT] (7) > execve filename=/app',
      'app (7) < execve res=0 exe=app env=KEY=secret',
    ]),
  );
  expect(calls).toEqual(['7 execve("/app") = 0']);
  expect(file.runtimeCalls).toBe(1);
  expect(records[0]!.text).not.toContain('secret');
});

it("gives a child the pid that clone returned, after the parent's call", async () => {
  const { calls } = await readLines(
    numbered([
      'a (700) > clone',
      'a (701) < clone res=0 flags=0 vtid=6',
      'a (701) < sync res=0',
      'a (700) < clone res=6 flags=0 vtid=1',
    ]),
  );
  expect(calls).toEqual(['1 clone(0) = 6', '6 sync() = 0']);
});

describe('containers', () => {
  const capture = numbered([
    'web (aaaaaaaaaaaa) nginx (700:1) < sync res=0',
    'db (bbbbbbbbbbbb) redis (800:1) < getpid res=1',
    'host (host) sshd (900:900) < reboot res=0',
  ]);

  it.each(['db', 'bbb', 'b'.repeat(64)])('are chosen by %s', async (container) => {
    const { events, file } = await readLines(capture, { container });
    expect(events).toEqual(['begin', '1 getpid']);
    expect(file.skipped).toMatchObject([{ reason: 'of another container', count: 2 }]);
  });

  it('are listed when the choice is wrong or missing', async () => {
    await expect(readLines(capture, { container: 'x' })).rejects.toThrow('web (aaaaaaaaaaaa), db');
    const { summary, records } = await readLines(capture);
    expect(summary.warnings[0]!.message).toContain('--container');
    expect(new Set(records.map((record) => record.pid)).size).toBe(3);
  });

  it('are told by cgroup in the default format', async () => {
    const lines = numbered([
      `a (7) < execve res=0 cgroups=cpuset=/docker/${'c'.repeat(60)}...`,
      'a (7) < sync',
      'b (8) < reboot',
    ]);
    expect((await readLines(lines, { container: 'ccc' })).names).toEqual(['execve', 'sync']);
  });
});

describe('JSON', () => {
  const events = [
    {
      'evt.dir': '>',
      'evt.info': 'fd=3(<f>/é) ',
      'evt.type': 'close',
      'proc.name': 'a',
      'thread.tid': 7,
    },
    {
      'evt.dir': '<',
      'evt.info': 'res=0 ',
      'evt.type': 'close',
      'proc.name': 'a',
      'thread.tid': 7,
    },
  ];
  const lines = events.map((event) => JSON.stringify(event));

  it.each([
    ['an object a line', lines.join('\n')],
    ['an array of lines', `[${lines.join(',\n')}]`],
    ['one line', JSON.stringify(events)],
    ['spread out', JSON.stringify(events, null, 2)],
  ])('as %s', async (_, text) => {
    const { records, file } = await readLines([text]);
    expect(records).toMatchObject([
      { name: 'close', pid: 7, returned: 0, args: [{ target: '/é' }] },
    ]);
    expect(file).toMatchObject({ format: 'sysdig-json', skipped: [] });
  });

  it('reports a broken line', async () => {
    expect((await readLines([lines[0]!, '{"evt.dir":', lines[1]!])).file).toMatchObject({
      calls: 1,
      skipped: [{ lines: [2] }],
    });
  });
});
