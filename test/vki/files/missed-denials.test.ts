import { expect, it } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { readContainer } from '../../../src/runtime/container/config.js';
import { runContainer } from '../../../src/runtime/run.js';
import { messages } from '../../support/policies.js';

async function warningsOf(...paths: string[]) {
  const config = {
    files: { '/usr/bin/sh': { content: '' }, '/bin': { symlink: 'usr/bin' } },
    process: { script: 'getpid()' },
    vki: { files: { rules: paths.map((path) => ({ path, deny: 'r' })) } },
  };
  const { spec } = readContainer(documentOf(config, 'ctr.yaml'), 'c');
  return messages(await runContainer(spec, () => undefined));
}

it.each([
  ['/usr', /is a directory.*"\/usr\/\{,\*\*\}"/],
  ['/bin/sh', /symbolic link.*"\/usr\/bin\/sh"/],
  ['/bin/later', /symbolic link.*"\/usr\/bin\/later"/],
  ['/bin/*sh', /symbolic link.*"\/usr\/bin\/\*sh"/],
])('warns that a denial of %s misses', async (path, warning) => {
  expect(await warningsOf(path)).toMatch(warning);
});

it('says nothing of denials that hit, or that another makes good', async () => {
  const paths = ['/usr/', '/usr/**', '/absent', '/proc/kcore', '/{usr/,}bin/x', '/bin/sh'];
  expect(await warningsOf(...paths, '/usr/bin/sh')).toBe('');
});
