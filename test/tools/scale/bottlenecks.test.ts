import { expect, it } from 'vitest';
import { rankBottlenecks } from '../../../src/tools/scale/bottlenecks/rank.js';
import { loadProfiles, parseProfile } from '../../../src/tools/scale/bottlenecks/read.js';
import { SAMPLES } from './samples.js';

const SAME_WORK = { kind: 'count', single: 1, multi: 1 } as const;
const profile = (text: string) => parseProfile(text, 'p');
const values = (file: string) =>
  rankBottlenecks(...loadProfiles(`examples/scale/${file}`), SAME_WORK).functions.map(
    ({ name, value }) => [name, Number(value.toFixed(2))],
  );

it("gives the published study's values and order for TPCC-UVa", () => {
  expect(values('tpcc-uva.csv')).toEqual([
    ['copy_user_generic_string', 310.49],
    ['ipc_lock', 237.93],
    ['task_rq_lock', 215.69],
    ['hrtick_set', 158.36],
    ['LWLockAcquire', 156.78],
    ['hash_search', 96.73],
    ['find_busiest_group', 88.75],
    ['XLogInsert', 87.29],
    ['schedule', 79.15],
    ['LWLockRelease', 78.27],
  ]);
});

it('gives its values and order for Sysbench-OLTP, where the last two tie', () => {
  expect(values('sysbench-oltp.csv')).toEqual([
    ['pthread_mutex_unlock_usercnt', 1.64],
    ['pthread_mutex_trylock', 1.26],
    ['pthread_mutex_lock', 1.19],
    ['row_search_for_mysql', 0.88],
    ['schedule', 0.48],
    ['free', 0.42],
    ['_int_malloc', 0.4],
    ['malloc', 0.29],
    ['filesort', 0.28],
    ['innodb_srv_conc_enter_innodb', 0.28],
  ]);
});

it('divides by the work done, and weighs only the functions that got slower', () => {
  const single = profile('a;busy 100\na;lock 10\na;gone 10');
  const multi = profile('a;busy 400\na;lock 100\nb;lock 60\na;new 40');
  const { functions } = rankBottlenecks(single, multi, { kind: 'count', single: 10, multi: 40 });
  expect(functions.map(({ name, ts, tm, value, weight }) => [name, ts, tm, value, weight])).toEqual(
    [
      ['lock', 1, 4, 3, 0.75],
      ['new', 0, 1, 1, 0.25],
      ['busy', 10, 10, 0, 0],
      ['gone', 1, 0, -1, 0],
    ],
  );
});

it('shares out cores / throughput when the profiles hold only percentages', () => {
  const single = profile('  10.00%  a  a  [.] lock');
  const multi = profile('  50.00%  a  a  [.] lock');
  const work = { kind: 'throughput', single: 1000, multi: 4000, cores: 8 } as const;
  expect(rankBottlenecks(single, multi, work)).toMatchObject({
    unit: 'µs',
    functions: [{ ts: 100, tm: 1000, value: 900 }],
  });
  expect(() => rankBottlenecks(single, multi, SAME_WORK)).toThrow('has only percentages');
});

it("keeps the kernel's memset apart from libc's", () => {
  const both = profile('a;memset 1\na;memset_[k] 2');
  expect(rankBottlenecks(both, both, SAME_WORK).functions).toHaveLength(2);
});

it('refuses to subtract samples from cycles', () => {
  expect(() => rankBottlenecks(profile(SAMPLES.perf), profile(SAMPLES.folded), SAME_WORK)).toThrow(
    'counts samples, but p counts cycles',
  );
});
