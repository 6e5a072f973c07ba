import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadKernelProfiles } from '../../../src/tools/scale/kernels/profile.js';
import { readSyscallMix } from '../../../src/tools/scale/predict/mix.js';
import { predictBottlenecks } from '../../../src/tools/scale/predict/simulate.js';
import { tempDir } from '../../support/cli.js';

const read = (trace: string) => readSyscallMix([join(tempDir({ trace }), 'trace')]);
const shapes = async (trace: string) =>
  (await read(trace)).mix.map(({ name, on, count }) => `${count} ${name} ${on}`).sort();

it('follows descriptors and mappings, through threads and forks', async () => {
  const trace = `1 socket(AF_INET, SOCK_STREAM, 0) = 3
1 openat(AT_FDCWD, "/a", O_RDWR|O_CREAT, 0600) = 4
1 mmap(NULL, 4096, PROT_READ, MAP_SHARED, 4, 0) = 0x1000
1 mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x2000
1 munmap(0x1000, 4096) = 0
1 munmap(0x2000, 4096) = 0
1 fork() = 2
2 close(3) = 0
1 clone3({flags=CLONE_VM|CLONE_FILES|CLONE_SIGHAND|CLONE_THREAD, exit_signal=0}, 88) = 3
3 close(3) = 0
1 write(9</var/log/x>, "", 0) = 0
1 close(4) = 0
`;
  expect(await shapes(trace)).toEqual([
    '1 clone3 thread',
    '1 close duplicate',
    '1 close file',
    '1 close socket',
    '1 fork process',
    '1 mmap file',
    '1 mmap other',
    '1 munmap file',
    '1 munmap other',
    '1 openat new-file',
    '1 socket socket',
    '1 write file',
  ]);
});

it('takes the counts of a summary, and says that it guesses the rest', async () => {
  const summary = `% time     seconds  usecs/call     calls    errors syscall
------ ----------- ----------- --------- --------- ----------------
 60.00    0.000600           2       300           close
 40.00    0.000400           4       100         7 openat
------ ----------- ----------- --------- --------- ----------------
100.00    0.001000           2       400         7 total
`;
  expect(await shapes(summary)).toEqual(['100 openat file', '300 close file']);
  expect((await read(summary)).warnings.at(-1)?.message).toContain('no arguments');
});

it('names the locks that the mix meets, and none where it meets none', () => {
  const mix = [
    { name: 'getpid', on: 'other', count: 3 },
    { name: 'semop', on: 'other', count: 1 },
  ] as const;
  const options = { cores: [32], events: 5000, kernels: loadKernelProfiles('linux,solaris') };
  const { bottlenecks, peaks } = predictBottlenecks(mix, options);
  expect(bottlenecks).toMatchObject([
    { kernel: 'Linux 2.6', lock: 'ipc_ids.rw_mutex', likely: true, perThousandCalls: 500 },
  ]);
  expect(peaks[1]!.speedup).toBeCloseTo(32, 0);
});
