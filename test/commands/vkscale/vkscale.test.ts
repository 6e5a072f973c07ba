import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir, vkscale } from '../../support/cli.js';
import { SAMPLES } from '../../tools/scale/samples.js';

const run = (line: string, cwd?: string) => vkscale(line.split(' '), { cwd });

it('locks prints its points as JSON', () => {
  const { stdout } = run('locks --preset C3 --cores 1-2 --memory-latency 1 --events 5000 --json');
  expect(JSON.parse(stdout)).toMatchObject({
    simulated: true,
    points: [
      { cores: 1, speedup: 1, waitShare: 0 },
      { cores: 2, speedup: expect.closeTo(2, 0) },
    ],
  });
});

it('sweep writes CSV and a plot to files', () => {
  const folder = tempDir();
  const { stdout } = run('sweep dupbench --cores 1,2 --csv -o out.csv --svg out.svg', folder);
  expect(stdout).toBe('');
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toMatch(
    /^kernel,lock,scheduler,isolation,cores,speedup,.*\nLinux 2.6,native,default,host,1,1,0,/,
  );
  expect(readFileSync(join(folder, 'out.svg'), 'utf8')).toMatch(/^<svg[^]*Simulated/);
});

it("predict names a lock from the user's own profile", () => {
  const kernel = '--kernel examples/scale/kernel.yaml';
  expect(run(`predict examples/scale/mail.strace --cores 32 ${kernel}`).stdout).toContain(
    'journal_lock is a likely bottleneck',
  );
});

it("corun schedules the user's programs by the best of their metrics", () => {
  const folder = tempDir({ 'times.csv': SAMPLES.matrix, 'metrics.csv': SAMPLES.metrics });
  const { stdout } = run('corun times.csv --metrics metrics.csv --scheduler o1 --json', folder);
  expect(JSON.parse(stdout)).toMatchObject({
    programs: [{ name: 'A' }, { name: 'B' }],
    metrics: [{ name: 'accesses' }, { name: 'misses' }],
    schedules: [{ policy: 'default' }, { policy: 'aware' }, { policy: 'pinned', matchRate: 1 }],
  });
});

it("bottlenecks keeps a function's name from acting on a terminal or a spreadsheet", () => {
  const folder = tempDir({ one: 'a;b 1', many: 'a;=SUM(A1)\x07 9' });
  const table = run('bottlenecks one many', folder);
  expect(table.stderr).toContain('assuming that both profiles cover the same work');
  expect(table.stdout).toContain('SUM(A1)');
  expect(table.stdout).not.toContain('\x07');
  expect(run('bottlenecks one many --csv', folder).stdout).toContain("1,'=SUM(A1)");
});

it.each(['-o', '--svg'])('bottlenecks keeps a profile that %s names', (flag) => {
  const folder = tempDir({ one: 'a 1', many: 'a 9' });
  expect(run(`bottlenecks one many ${flag} one`, folder).status).toBe(2);
  expect(readFileSync(join(folder, 'one'), 'utf8')).toBe('a 1');
});

it('bottlenecks compares shares when there is nothing else, and says so', () => {
  // Squeezed to single spaces, as a web page leaves it.
  const report = (share: number) =>
    `${share}.00% app app [.] work\n${100 - share}.00% app app [.] spin`;
  const folder = tempDir({ one: report(60), many: report(10) });
  const { stdout, stderr } = run('bottlenecks one many --json', folder);
  expect(stderr).toContain('only percentages');
  expect(JSON.parse(stdout).functions[0]).toMatchObject({ name: 'spin', ts: 40, value: 50 });
});

it('bottlenecks cuts only its table short', () => {
  const folded = Array.from({ length: 12 }, (_, n) => `f${n} 1`).join('\n');
  const folder = tempDir({ folded });
  expect(run('bottlenecks folded folded', folder).stdout.match(/ f\d+ /g)).toHaveLength(10);
  const { functions } = JSON.parse(run('bottlenecks folded folded --json', folder).stdout);
  expect(functions).toHaveLength(12);
});

it('locks takes a preset as its argument', () => {
  expect(JSON.parse(run('locks c4 --cores 1 --events 1000 --json').stdout).workload).toBe('C4');
});

it.each([
  ['locks -o - --svg -', 'two outputs would go to "-"'],
  ['locks --lock tickett', 'did you mean "ticket"?'],
  ['locks --chips 2 --cores 9', '9 cores are more than --chips 2 times --cores-per-chip 4'],
  ['sweep --containers 2 --private dcache', 'did you mean "dcache_lock"?'],
  ['corun --workload MG:2+XX:2', 'unknown program "XX"'],
])('%s is refused', (line, message) => {
  expect(run(line)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
