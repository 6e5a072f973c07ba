/** Public profiles, read in place. The expected figures come from the files, by awk. */
import { expect, it } from 'vitest';
import { vkscale } from '../support/cli.js';

/** A profile against itself at half the work: every function's value equals its own time. */
function ownTimes(name: string) {
  const file = `../shared/corpus/perf/${name}`;
  const work = ['--single-work', '1', '--multi-work', '0.5'];
  const { status, stdout } = vkscale(['bottlenecks', file, file, ...work, '--top', '0', '--json']);
  expect(status).toBe(0);
  const { unit, functions } = JSON.parse(stdout);
  const total = functions.reduce((sum: number, row: { value: number }) => sum + row.value, 0);
  return { unit, functions, total };
}

it('reads a perf report', () => {
  const { unit, functions, total } = ownTimes('perf-report-stdio.txt');
  expect(unit).toBe('cpu-clock');
  expect(functions[0]).toMatchObject({
    name: '[unknown]',
    location: 'kernel',
    value: expect.closeTo(0.1554 * 1_847_250_000, 0),
  });
  expect(functions[1]).toMatchObject({
    name: 'array_get_by_key',
    location: 'ht_staticfull',
    value: expect.closeTo(0.1485 * 1_847_250_000, 0),
  });
  expect(total / 1_847_250_000).toBeCloseTo(0.9912, 6);
});

it('reads the folded stacks of dd', () => {
  const { functions, total } = ownTimes('folded-dd.txt');
  expect(functions[0]).toMatchObject({
    name: '__srcu_read_unlock',
    location: 'kernel',
    value: 30_303_030,
    weight: 0.3,
  });
  expect(total).toBe(101_010_100);
});

it('reads the folded stacks of a Java server', () => {
  const { functions, total } = ownTimes('folded-java.txt');
  expect(functions[0]).toMatchObject({ name: 'native_write_msr_safe', value: 16 });
  expect(total).toBe(45);
});
