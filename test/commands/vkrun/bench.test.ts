import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDir, vkrun } from '../../support/cli.js';

test('gives JSON, a plot and a trace, each labelled simulated', () => {
  const cwd = tempDir({});
  const flags =
    '--groups 1 --loops 2 --policies FIFO --syscall-ns 300 --json --svg p.svg --trace t.json';
  const { status, stdout } = vkrun(['bench', 'hackbench', ...flags.split(' ')], { cwd });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    experiment: 'hackbench',
    simulated: true,
    parameters: { syscallNs: 300 },
    rows: [{ groups: 1, loops: 2, policy: 'fifo' }],
  });
  expect(readFileSync(join(cwd, 'p.svg'), 'utf8')).toContain('Simulated');
  expect(readFileSync(join(cwd, 't.json'), 'utf8')).toContain('(simulated)');
});

test('the table states its costs', () => {
  expect(vkrun(['bench', 'redirect']).stdout).toMatch(
    /Simulated, with .*trapNs=1000[^]*getpid +trap/,
  );
});

test.each([
  ['hackbnch', /hackbench/],
  ['hackbench --groups 0', /from 1 to 800/],
  ['hackbench --policies fair', /policy/],
  ['futex --loops 3', /--loops does not apply to futex/],
  ['futex --cpus 1', /at least 2 CPUs/],
])('refuses %s', (line, message) => {
  const { status, stdout, stderr } = vkrun(['bench', ...line.split(' ')]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
});
