import { expect, it } from 'vitest';
import { openSetting } from '../../../src/tools/imgmin/setting.js';
import { tempDir } from '../../support/cli.js';

const rootfs = tempDir({
  'etc/passwd': 'web:x:33:34::/:/bin/sh\n',
  'etc/group': 'web:x:34:\nlogs:x:4:other,web\n',
});

it("resolves a user as a runtime does, from the image's own databases", async () => {
  expect((await openSetting({ rootfs, user: 'web' })).user).toEqual({
    uid: 33,
    gid: 34,
    groups: [4],
  });
  expect((await openSetting({ rootfs, user: '33:logs' })).user).toEqual({ uid: 33, gid: 4 });
  expect((await openSetting({ user: '1000' })).user).toEqual({ uid: 1000, gid: 0, groups: [] });
});

it.each([
  [{ user: 'web' }, 'unknown user "web"'],
  [{ user: '1:2:3' }, 'expected USER or USER:GROUP'],
  [{ cwd: 'srv' }, 'absolute path'],
])('refuses %o', async (request, message) => {
  await expect(openSetting(request)).rejects.toThrow(message);
});
