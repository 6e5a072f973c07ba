import { expect, it } from 'vitest';
import { Access } from '../../../../src/abi/access.js';
import { generalize } from '../../../../src/tools/imgmin/minimize/generalize.js';
import { FileMatcher } from '../../../../src/vki/policy/files.js';
import { minimized, policyOf } from '../../../support/minimize.js';

function covers(glob: string, path: string) {
  const { files } = policyOf(
    JSON.stringify({ version: 1, files: { default: 'deny', rules: [{ path: glob, allow: 'r' }] } }),
  );
  return !new FileMatcher(files).decide(path, Access.READ, true);
}

it.each([
  ['/tmp/job3920175521/out', '/tmp/job1184460093/out', '/tmp/other'],
  ['/proc/4711/task/4712/comm', '/proc/1/task/1/comm', '/proc/sys/task/1/comm'],
  ['/tmp/temp-17.rdb', '/tmp/temp-20345.rdb', '/tmp/temp-x.rdb'],
  ['/tmp/tmp.abX3xQz9kL', '/tmp/tmp.Zz01aaQQpp', '/tmp/tmp.x'],
  ['/tmp/sedAb3xQz', '/tmp/sedzzP0q1', '/tmp/xyzAb3xQz'],
  ['/tmp/tmpab_cdxyz.json', '/tmp/tmp0q1w2e3r.json', '/tmp/tmp0q1w2e3r.key'],
  [
    '/run/f47ac10b-58cc-4372-a567-0e02b2c3d479.lock',
    '/run/00000000-aaaa-bbbb-cccc-123456789012.lock',
    '/run/a.lock',
  ],
  ['/dev/pts/3', '/dev/pts/12', '/dev/pts/ptmx'],
  ['/lib/libz.so.1', '/usr/lib/libz.so.1.2.13', '/usr/lib/libz.so.10'],
])('%s covers %s but not %s', (traced, next, other) => {
  const glob = generalize(traced, { resolved: false });
  expect([traced, next, other].map((path) => covers(glob, path))).toEqual([true, true, false]);
});

it.each([
  '/etc/ssl/5ad8a5d6.0',
  '/srv/2024/report.pdf',
  '/tmp/nginx.pid',
  '/run/php8/sqlite3.db',
  '/tmp/MyCache',
])('leaves %s alone', (path) => expect(generalize(path, { resolved: true })).toBe(path));

it('widens a name that the trace made, wherever it is, and shows that it did', async () => {
  const { yaml } = await minimized('open("/data/2024/part-00017", O_WRONLY|O_CREAT, 0600) = 3', {
    files: true,
  });
  expect(yaml).toMatch(/"\/data\/2024\/part-\[0-9\]\*".*:1 widened from \/data\/2024\/part-00017/);
});

it.each([
  ['/srv/sedVjeMds', '/srv/sedh5LkHZ'],
  ['/tmp/sj97z2yx', '/tmp/s5k_wi7k'],
  ['/tmp/tmpd_etorji-journal', '/tmp/tmprmpj88sn-journal'],
  ['/tmp/pip-build-a_9zz1qq', '/tmp/pip-build-00abcdef'],
])('the temporary file %s stands for %s too', async (traced, next) => {
  const { config } = await minimized(`open("${traced}", O_RDWR|O_CREAT|O_EXCL, 0600) = 3`, {
    files: true,
  });
  expect(covers(config.files!.rules![0]!.path, next)).toBe(true);
});
