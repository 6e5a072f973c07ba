import { describe, expect, it } from 'vitest';
import { parseCall } from '../../../src/trace/strace/call.js';
import { formatValue } from '../../../src/trace/strace/format.js';
import { quoteBytes } from '../../../src/trace/strace/quoting.js';

const origin = { file: 's', line: 4 };
const strict = (text: string) => parseCall(text, origin);
const lenient = (text: string) => parseCall(text, origin, { lenient: true });
const shown = (call: ReturnType<typeof parseCall>) => call.args.map(formatValue).join(', ');

describe('arguments', () => {
  it.each([
    ['openat(AT_FDCWD, "/x", O_WRONLY|O_CREAT|0x80000, 0644)', '-100, "/x", 524353, 420'],
    ['openat(-100 /* AT_FDCWD */</>, "\\x2f\\x78", 0x1 /* O_WRONLY */)', '-100, "/x", 1'],
    ['mknod("n", S_IFCHR|0666, makedev(0x88, 0x105))', '"n", 8630, 1083397'],
    ['ioctl(1, _IOC(_IOC_READ, 0x54, 0x30, 0x4), NULL)', '1, 2147767344, 0'],
    ['ioctl(1, SNDCTL_TMR_START or TCSETS, 0)', '1, 21506, 0'],
    ['ioctl(1, TCGETS, {c_iflag=ICRNL|IXON, ...})', '1, 21505, {c_iflag=ICRNL|IXON}'],
    ['quotactl(QCMD(Q_SYNC, GRPQUOTA), NULL)', '2147483905, 0'],
    ['capset({pid=0}, {effective=1<<CAP_CHOWN|1<<CAP_KILL})', '{pid=0}, {effective=33}'],
    [
      'setrlimit(RLIMIT_STACK, {rlim_cur=8192*1024, rlim_max=RLIM64_INFINITY})',
      '3, {rlim_cur=8388608, rlim_max=0xffffffffffffffff}',
    ],
    ['rt_sigprocmask(SIG_BLOCK, ~[RTMIN RT_1], [HUP INT], 8)', '0, ~[32, 33], [1, 2], 8'],
    ['accept(3, NULL, [128 => 16])', '3, 0, [128]'],
    ['sendfile(7, 12, [0] => [12], 12)', '7, 12, [0], 12'],
    ['bind(3, {sa_family=AF_UNIX, sun_path=@"a"}, 4)', '3, {sa_family=1, sun_path="\\0a"}, 4'],
    [
      'bind(3, {sin_port=htons(80), inet_pton(AF_INET6, "::", &sin6_addr)}, 28)',
      '3, {sin_port=80, sin6_addr=inet_pton(10, "::", &sin6_addr)}, 28',
    ],
    [
      'bind(3, {sin_port="\\x00\\x50", sin_addr="\\x7f\\x00\\x00\\x01"}, 16)',
      '3, {sin_port=80, sin_addr=inet_addr("127.0.0.1")}, 16',
    ],
    [
      'write(1, "a\\n\\"\\0001\\303\\251é"..., 99)',
      '1, "a\\n\\"\\0001\\303\\251\\303\\251"..., 99',
    ],
    ['wait4(-1, [{WIFEXITED(s) && WEXITSTATUS(s) == 3}], 0, NULL)', '-1, [768], 0, 0'],
    ['wait4(-1, [{WIFSIGNALED(s) && WTERMSIG(s) == SIGSEGV && WCOREDUMP(s)}])', '-1, [139]'],
    ['wait4(-1, [{WIFSTOPPED(s) && WSTOPSIG(s) == SIGSTOP}])', '-1, [4991]'],
    ['execve("/a", ["a", "b"...], [/* 18 vars */])', '"/a", ["a", "b"...], []'],
    ['munmap($addr + 4096*2, $size - 1)', '$addr + 8192, $size + -1'],
    ['restart_syscall(<... resuming interrupted poll ...>)', ''],
    [
      'clone(child_stack=0x10, flags=CLONE_VM|SIGCHLD, tls=0x30, child_tidptr=0x20)',
      '273, 16, 0, 32, 48',
    ],
    ['preadv2(3, [], 0, 7, RWF_NOWAIT)', '3, [], 0, 7, 0, 8'],
    ['futex(0x10, FUTEX_WAIT_BITSET_PRIVATE, 2, NULL, 0x5)', '16, 137, 2, 0, 0, 5'],
  ])('%s', (text, expected) => {
    expect(shown(strict(text))).toBe(expected);
    expect(shown(lenient(text))).toBe(expected);
  });

  it('keeps the commas and arrows of -yy targets inside their argument', () => {
    const { args } = strict('sendfile(5<TCP:[127.0.0.1:80->127.0.0.1:9]>, 3</a,b>, NULL, 1) = 1');
    expect(args).toHaveLength(4);
    expect(args[0]).toEqual({ kind: 'int', value: 5n, target: 'TCP:[127.0.0.1:80->127.0.0.1:9]' });
    expect(args[1]).toMatchObject({ target: '/a,b' });
  });

  it.each([
    ['3</dev/null<char 1:3>>', '/dev/null'],
    ['3</a\\76b) = 1>(deleted)', '/a>b) = 1'],
    ['3<UNIX-STREAM:[1->2,"/run/a]>"]>', 'UNIX-STREAM:[1->2,"/run/a]>"]'],
    ['3<TCPv6:[[::1]:80->[::1]:9]>', 'TCPv6:[[::1]:80->[::1]:9]'],
  ])('reads the target of %s', (text, target) => {
    expect(strict(`dup2(${text}, 1)`).args).toMatchObject([{ target }, { value: 1n }]);
  });

  it("turns ARM's raw open flags into the host's", () => {
    const call = parseCall('openat(-100, "/", 0x4000)', origin, { arch: 'aarch64' });
    expect(call.args[2]).toMatchObject({ value: 0o200000n });
  });

  it('passes on what a trace has and it does not know', () => {
    expect(lenient('ioctl(3, DRM_IOCTL_X|1, 5 oops (a, b), 7) = 2')).toMatchObject({
      args: [{ value: 3n }, { text: 'DRM_IOCTL_X|1' }, { text: '5 oops (a, b)' }, { value: 7n }],
      expected: { value: 2n },
    });
  });
});

describe('results', () => {
  it.each([
    ['= -1 EACCES (Permission denied) <0.000010>', { kind: 'error', errno: 'EACCES' }],
    ['= -1 ENOENT (Aucun fichier (ou dossier))', { kind: 'error', errno: 'ENOENT' }],
    ['= -1 (errno 200)', { kind: 'error', errno: 'E200' }],
    ['= 0x7f00 # a comment', { kind: 'value', value: 0x7f00n }],
    ['= 022', { kind: 'value', value: 18n }],
    ['= 3</x> <0.1>', { kind: 'value', value: 3n, target: '/x' }],
    ['= 0 (Timeout)', { kind: 'value', value: 0n }],
    ['= 8 <0.000010>', { kind: 'value', value: 8n }],
    ['= ? <unavailable>', undefined],
    ['= ? ERESTARTSYS (To be restarted if SA_RESTART is set)', undefined],
    ['', undefined],
  ])('%s', (text, expected) => {
    expect(strict(`read(0)   ${text}`).expected).toEqual(expected);
  });

  it('binds a variable', () => {
    expect(strict('fork() = $child')).toEqual({
      name: 'fork',
      args: [],
      text: 'fork()',
      bind: 'child',
    });
  });
});

describe('mistakes in a script', () => {
  it.each([
    ['opnat(0)', 's:4: unknown syscall "opnat"; did you mean "openat"?'],
    ['open("/", O_RDONY)', 'did you mean "O_RDONLY"?'],
    ['bind(3, {sa_family=AF_INTE}, 4)', 'did you mean "AF_INET"?'],
    ['getpid() = -1 EACESS', 'did you mean "EACCES"?'],
    ['getpid() = EPERM', '"= -1 EPERM"'],
    ['clone(flag=0)', 'did you mean "flags"?'],
    ['mknod("n", 0, mkdev(1, 3))', 'did you mean "makedev"?'],
    ['chmod("/", 0689)', 'octal'],
    ['open("/x, 0)', 'no closing quote'],
    ['close(3', 'expected ")"'],
    ['close(3 4)', 'expected "," or ")"'],
    ['close(3) 0', 'expected "= RESULT"'],
    ['close(1<<64)', '64 bits'],
    [`close(${'['.repeat(100)})`, 'nested more than 64'],
  ])('%s', (text, message) => {
    expect(() => strict(text)).toThrow(message);
    expect(() => lenient(text)).not.toThrow();
  });
});

it('stops at a limit on the values of one call', () => {
  const text = `close([${'0,'.repeat(250_000)}0], 1)`;
  expect(() => strict(text)).toThrow('more than 250000 values');
  expect(lenient(text).args).toHaveLength(1);
});

it('names a call that strace printed by number', () => {
  expect(strict('syscall_0x1b7(0, 0)').name).toBe('faccessat2');
});

it('quotes bytes as strace does', () => {
  expect(quoteBytes(Buffer.from('\x7fELF\x02\x01\r\n\x1b7'), 32)).toBe(
    '"\\177ELF\\2\\1\\r\\n\\0337"',
  );
  expect(quoteBytes(Buffer.from('abc'), 2)).toBe('"ab"...');
});
