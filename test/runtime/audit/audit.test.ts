import { describe, expect, test } from 'vitest';
import { attackPaths } from '../../../src/runtime/audit/attacks.js';
import { auditPolicy } from '../../../src/runtime/audit/audit.js';
import { smallestFix } from '../../../src/runtime/audit/fix.js';
import { judgeRoute } from '../../../src/runtime/audit/route.js';
import type { VkiConfig } from '../../../src/vki/config/config.js';
import { vki } from '../../support/policies.js';

const paths = await attackPaths();
const pathOf = (id: string) => paths.find((path) => path.id === id)!;
const judge = (id: string, config: VkiConfig, route = 0) =>
  judgeRoute(pathOf(id).routes[route]!, vki(config));
const deny = (names: string[], action = 'EPERM'): VkiConfig => ({
  syscalls: { default: 'allow', rules: [{ names, action }] },
});
const ADMIN = { capabilities: ['CAP_SYS_ADMIN'] };

describe('a path stays open while one equivalent of a call is allowed', () => {
  const families: [string, number, string[]][] = [
    ['modprobe-path', 0, ['openat', 'openat2', 'open', 'creat']],
    ['secret-direct', 0, ['read', 'pread64', 'readv', 'preadv', 'preadv2']],
    ['release-agent', 0, ['write', 'pwrite64', 'writev', 'pwritev', 'pwritev2']],
    ['dirty-cow', 0, ['pwrite64', 'write', 'writev', 'pwritev', 'pwritev2']],
    ['dirty-cow', 1, ['clone', 'fork', 'vfork', 'clone3']],
    ['release-agent', 0, ['mkdirat', 'mkdir']],
    ['secret-symlink', 0, ['symlinkat', 'symlink']],
    ['secret-hard-link', 0, ['linkat', 'link']],
    ['secret-rename', 0, ['renameat2', 'renameat', 'rename']],
  ];
  test.each(families)('%s, route %i: %j', async (id, route, names) => {
    for (const left of names.slice(1)) {
      const others = names.filter((name) => name !== left);
      const { status, calls } = await judge(id, { ...ADMIN, ...deny(others, 'kill') }, route);
      expect([status, calls.some(({ name }) => name === left)], left).toEqual(['open', true]);
    }
    const all = await judge(id, { ...ADMIN, ...deny([...names, 'io_uring_setup']) }, route);
    expect(all).toMatchObject({ status: 'closed', closedBy: { by: 'syscall' } });
  });
});

test.each([
  ['dirty-cow', 'madvise', 2, 'MADV_DONTNEED'],
  ['packet-socket', 'socket', 0, 'AF_PACKET'],
  ['kernel-log-leak', 'syslog', 0, 'SYSLOG_ACTION_READ_ALL'],
  ['kernel-log-wipe', 'syslog', 0, 'SYSLOG_ACTION_CLEAR'],
  ['user-namespace', 'unshare', 0, 'CLONE_NEWUSER'],
])(
  '%s: a rule on the exact value of an argument of %s closes nothing',
  async (id, name, index, value) => {
    const rules = [{ names: [name], action: 'EPERM', args: [{ index, op: 'eq', value } as const] }];
    const capabilities = ['SYS_ADMIN', 'NET_RAW'];
    const { status, notes } = await judge(id, {
      capabilities,
      syscalls: { default: 'allow', rules },
    });
    expect([status, notes.length]).toEqual(['open', 1]);
  },
);

test('the rule that is named is the one that no equivalent gets around', async () => {
  const files = { rules: [{ path: '/etc/shadow', deny: 'r' }] };
  const { closedBy } = await judge('secret-direct', { ...deny(['openat']), files });
  expect(closedBy).toMatchObject({ by: 'file', vkernelOnly: false });
});

test('a call that is skipped with errno 0 has not got through', async () => {
  expect((await judge('dirty-cow', deny(['madvise'], 'E0'))).status).toBe('closed');
});

test('closing /tmp closes nothing while another folder is writable', async () => {
  const rules = [{ path: '/**', allow: 'r' }];
  const readOnly = await judge('secret-symlink', { files: { default: 'deny', rules } });
  expect(readOnly.status).toBe('closed');
  rules.push({ path: '/var/cache/{app,web}-*/**', allow: 'rw' });
  const { status, notes } = await judge('secret-symlink', { files: { default: 'deny', rules } });
  expect([status, notes]).toEqual(['open', [expect.stringContaining('/var/cache/app-x/')]]);
});

test('a rule against a stand-in closes nothing', async () => {
  expect((await judge('waitid', { ...ADMIN, ...deny(['sethostname']) })).status).toBe('open');
  const files = { rules: [{ path: '/usr/**', deny: 'r' }] };
  expect((await judge('dirty-cow', { files })).status).toBe('open');
});

test('a way round that is not modelled is neither open nor closed', async () => {
  expect((await judge('core-pattern', { ...ADMIN, ...deny(['mount']) })).status).toBe('unproven');
  expect((await judge('core-pattern', { ...ADMIN, ...deny(['mount', 'fsopen']) })).status).toBe(
    'closed',
  );
  const mounts = { default: 'deny' } as const;
  expect((await judge('core-pattern', { ...ADMIN, mounts })).status).toBe('unproven');
  expect((await judge('secret-symlink', deny(['symlink', 'symlinkat']))).status).toBe('unproven');
  // The assumed call leads nowhere without the capability.
  expect((await judge('core-pattern', deny(['mount']))).closedBy?.by).toBe('capability');
});

test.each<[string, VkiConfig, string, boolean]>([
  ['waitid', {}, 'capability', true],
  ['waitid', deny(['waitid']), 'syscall', false],
  ['user-namespace', {}, 'capability', true],
  ['open-by-handle', {}, 'capability', false],
  ['kernel-log-leak', { isolate: ['log'] }, 'isolation', true],
  ['secret-rename', { files: { rules: [{ path: '/etc/shadow', deny: 'r' }] } }, 'file', true],
  ['packet-socket', { network: { default: 'deny' } }, 'network', false],
])('%s under %j is closed by %s; only under vKernel: %s', async (id, config, by, vkernelOnly) => {
  expect((await judge(id, config)).closedBy).toMatchObject({ by, vkernelOnly });
});

test('with nothing forbidden every path is open, and its fix, pasted as it is, closes it', async () => {
  const capabilities = ['SYS_ADMIN', 'DAC_READ_SEARCH', 'NET_RAW'];
  const report = await auditPolicy(vki({ capabilities }));
  expect(report.counts).toEqual({ open: paths.length, unproven: 0, closed: 0 });
  for (const { id, fix, routes } of report.paths) {
    for (const route of routes.keys()) {
      const { status, closedBy } = await judge(id, { capabilities, ...fix }, route);
      expect(status, id).toBe('closed');
      expect(closedBy!.reason, 'closed by a new default').not.toContain('no rule allows');
    }
  }
});

test('a fix has only the rules that are missing', async () => {
  const fix = await smallestFix(
    pathOf('user-namespace'),
    vki({ ...ADMIN, ...deny(['unshare', 'clone']) }),
  );
  expect(fix?.syscalls?.rules).toEqual([{ names: ['clone3'], action: 'ENOSYS' }]);
});
