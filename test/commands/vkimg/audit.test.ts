import { expect, test } from 'vitest';
import { tempDir, vkimg } from '../../support/cli.js';

const cwd = tempDir({
  'all.json': '{"defaultAction": "SCMP_ACT_ALLOW"}',
  'tight.yaml': 'capabilities: []\nsyscalls: { default: ENOSYS, allow: [read, write, waitid] }',
});

test('an open path exits 1, with its calls and its fix', async () => {
  const { status, stdout } = await vkimg(['audit', 'all.json', '--cap-add', 'dac_read_search'], {
    cwd,
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^open +open-by-handle: .*\n +needs CAP_DAC_READ_SEARCH/m);
  expect(stdout).toContain('deniedCapabilities:');
  expect(stdout).toMatch(
    /^closed +release-agent: .*\n +by capability at all.json: .* CAP_SYS_ADMIN/m,
  );
});

test('a policy that closes all exits 0', async () => {
  const { status, stdout } = await vkimg(['audit', 'tight.yaml', '--json'], { cwd });
  expect([status, JSON.parse(stdout).counts]).toMatchObject([0, { open: 0, unproven: 0 }]);
});

test('accepted paths do not fail it', async () => {
  const secrets = 'secret-direct,secret-hard-link,secret-proc-root,secret-rename,secret-symlink';
  const rest = 'dirty-cow,host-mount,kernel-log-leak,modprobe-path,runtime-socket';
  const args = ['audit', '--accept', secrets, '--accept', rest, 'all.json', '--cap-drop', 'ALL'];
  expect((await vkimg(args, { cwd })).status).toBe(0);
});

test.each([
  [['all.json', '--accept', 'dirtycow'], 'did you mean "dirty-cow"'],
  [['all.json', '--cap-add', 'SYS_ADMN'], 'did you mean "CAP_SYS_ADMIN"'],
  [['tight.yaml', '--cap-add', 'SYS_ADMIN'], 'sets its own capabilities'],
])('exit 2 for %j', async (args, message) => {
  const { status, stderr } = await vkimg(['audit', ...args], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
