import { expect, it } from 'vitest';
import { overcommitExperiment } from '../../../src/runtime/experiments/overcommit.js';
import { thpExperiment } from '../../../src/runtime/experiments/thp.js';

it('serves both THP workloads as their better host-wide mode does', () => {
  const [hugeCache, hugeTable, smallCache, smallTable, cache, table] = thpExperiment({}).rows;
  // 256 MiB is 128 huge pages or 65,536 small ones.
  expect([hugeTable!.pageFaults, smallTable!.pageFaults]).toEqual([128, 65_536]);
  expect(hugeTable!.runMs).toBeLessThan(smallTable!.runMs as number);
  expect(smallCache!.peakMiB).toBeLessThan((hugeCache!.peakMiB as number) / 10);
  expect(cache).toEqual({ ...smallCache, host: 'vKernel' });
  expect(table).toEqual({ ...hugeTable, host: 'vKernel' });
}, 60_000);

it('saves the snapshot and the database together only with private modes', () => {
  const [saved, killed, survived] = ['snapshot taken', 'killed', 'query cancelled, server up'];
  expect(overcommitExperiment({}).rows.map(({ outcome }) => outcome)).toEqual([
    ...[saved, killed, saved, killed],
    ...['no snapshot: fork gave ENOMEM', survived, saved, survived],
  ]);
});
