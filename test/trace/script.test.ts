import { expect, it } from 'vitest';
import { parseScript } from '../../src/trace/script.js';

const parse = (...lines: string[]) => parseScript(lines.join('\n'), { file: 'ctr.yaml', line: 10 });
const outline = (...lines: string[]) =>
  parse(...lines).map((each) => [
    each.origin.line,
    each.pid,
    each.kind === 'call' ? each.call.text : each.name,
  ]);

it('reads calls, tasks, directives and comments, with the lines of the enclosing file', () => {
  expect(
    parse(
      '# start',
      '',
      'fork() = $child  # why',
      '[pid $child] !touch $addr "a #b" # c',
      '[pid 2] getpid()\r',
    ),
  ).toMatchObject([
    { kind: 'call', call: { name: 'fork', bind: 'child' }, origin: { line: 12 } },
    { kind: 'directive', pid: { variable: 'child' }, name: 'touch', words: ['$addr', 'a #b'] },
    { kind: 'call', pid: 2, origin: { line: 14 } },
  ]);
});

it('names the line of a mistake', () => {
  expect(() => parse('getpid()', 'getpdi()')).toThrow(/^ctr.yaml:11: .*"getpid"/);
  expect(() => parse('!')).toThrow('ctr.yaml:10: expected a name');
});

it('runs lines pasted from a trace', () => {
  expect(
    outline(
      '7     01:13:21.105979 [  39] [00007f3c] getpid() = 7 <0.000291>',
      ' > /lib/libc.so.6(getpid+0x7) [0xd5]',
      'clone(strace: Process 8 attached',
      'child_stack=NULL, flags=SIGCHLD) = 8',
      '[pid     7] wait4(-1,  <unfinished ...>',
      '[pid     8] exit(0) = ?',
      '[pid     8] +++ exited with 0 +++',
      '<... wait4 resumed>NULL, 0, NULL) = 8',
      '--- SIGCHLD {si_signo=SIGCHLD} ---',
      '<... futex resumed> ) = 0',
      '7 close(3 <unfinished ...>',
    ),
  ).toEqual([
    [10, 7, 'getpid()'],
    [12, undefined, 'clone(child_stack=NULL, flags=SIGCHLD)'],
    [15, 8, 'exit(0)'],
    [14, 7, 'wait4(-1, NULL, 0, NULL)'],
    [20, 7, 'close(3)'],
  ]);
});

it('leaves out the output in a pasted write, and only that', () => {
  const lines = outline(
    'write(2, "a\\nb\\n", 4a',
    'b',
    ') = 4',
    'write(1, "\\n", 1)',
    'getpid() = 1',
  );
  expect(lines.map((line) => line[2])).toEqual([
    'write(2, "a\\nb\\n", 4)',
    'write(1, "\\n", 1)',
    'getpid()',
  ]);
});

it('makes a task before the task runs', () => {
  const lines = outline('1 vfork( <unfinished ...>', '2 exit(0)', '1 <... vfork resumed>) = 2');
  expect(lines.map((line) => line[2])).toEqual(['vfork()', 'exit(0)']);
});
