import { expect, it } from 'vitest';
import { runScript, startContainer } from '../../support/container.js';

it('binds results, and the variables in what a call fills in', () => {
  const calls = runScript(`
    pipe([$r, $w]) = 0
    dup($w) = $copy
    write($copy, "hi", 2) = 2
    read($r, "", 10) = 2`);
  expect(calls.at(-1)!.data).toBe('hi');
});

it('runs later lines while a task sleeps, and reports the call when it returns', () => {
  const calls = runScript(`
    pipe([3, 4]) = 0
    fork() = $child
    read(3, "", 10) = 1
    wait4($child, NULL, 0, NULL) = 2
    [pid $child] write(4, "x", 1) = 1
    [pid $child] exit_group(0)`);
  expect(calls.map(({ name }) => name)).toEqual([
    'pipe',
    'fork',
    'write',
    'read',
    'exit_group',
    'wait4',
  ]);
});

it('lets virtual time pass for the task that computes or sleeps', () => {
  const { run, kernel } = startContainer();
  run('!compute 5ms\nnanosleep({tv_sec=2, tv_nsec=0}, NULL) = 0');
  expect(kernel.scheduler.now / 1e9).toBeCloseTo(2.005, 3);
});

it('ends a child that has no lines left, so that a wait for it returns', () => {
  const { run, runner, container } = startContainer();
  run('fork() = 2\nwait4(-1, NULL, 0, NULL) = 2');
  runner.finish();
  expect(runner.unmet).toBe(0);
  expect(container.exitEvent()!.status).toBe(0);
});

it('kills a process that would wait forever, and says where', () => {
  const { run, runner, events, container } = startContainer();
  run('pipe([3, 4]) = 0\nread(3, "", 1)\ngetpid()');
  runner.finish();
  expect(events.find(({ event }) => event === 'deadlock')).toMatchObject({
    message: expect.stringContaining('read at script:2'),
  });
  expect(container.exitEvent()!.status).toBe(137);
  expect(runner.skipped).toHaveLength(1);
});

it('runs lines pasted from a trace with their own pids', () => {
  const calls = runScript(`
    4711  12:00:01.000001 umask(077) = 022 <0.000004>
    4711  12:00:01.000002 getuid() = 0 <0.000004>`);
  expect(calls.map(({ pid }) => pid)).toEqual([1, 1]);
});

it.each([
  ['getpid()\n[pid 9] getpid()', /script:2: there is no task 9/],
  ['dup(0) = $copy\nclose($cpy)', /script:2: .*\$cpy.*\$copy/],
  ['!escalat', /script:1: .*escalate/],
  ['close("3")', /argument 1 of close is a number/],
  ['mkdir()', /mkdir needs a path/],
  ['!compute soon', /script:1: .*not a duration/],
])('refuses %j', (script, message) => {
  expect(() => startContainer().run(script)).toThrow(message);
});
