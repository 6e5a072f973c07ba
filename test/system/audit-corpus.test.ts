/** Docker's own profiles. What each should close is read from the profile and Docker's list of capabilities. */
import { expect, test } from 'vitest';
import { capBit, DOCKER_DEFAULT_CAPABILITIES } from '../../src/abi/capabilities.js';
import { auditPolicy } from '../../src/runtime/audit/audit.js';
import { loadPolicy } from '../../src/vki/config/load.js';

async function audit(file: string, added = 0n) {
  const capabilities = DOCKER_DEFAULT_CAPABILITIES | added;
  const { paths } = await auditPolicy(
    loadPolicy(`../shared/corpus/${file}`, { capabilities }).policy,
  );
  return Object.fromEntries(
    paths.map(({ id, status, routes }) => [id, routes[0]!.closedBy?.by ?? status]),
  );
}

test("Docker's seccomp profile allows mount and unshare only with CAP_SYS_ADMIN", async () => {
  expect(await audit('seccomp/moby-default.json')).toMatchObject({
    'release-agent': 'syscall',
    'user-namespace': 'syscall',
    'open-by-handle': 'syscall',
    'dirty-cow': 'open',
    'packet-socket': 'open',
  });
  expect(await audit('seccomp/moby-default.json', capBit('CAP_SYS_ADMIN'))).toMatchObject({
    'release-agent': 'open',
    'user-namespace': 'open',
    'open-by-handle': 'syscall',
  });
});

test("Docker's AppArmor profile denies mount(2) and writes to /proc/sys/kernel", async () => {
  expect(await audit('apparmor/docker-default', capBit('CAP_SYS_ADMIN'))).toMatchObject({
    'modprobe-path': 'file',
    'release-agent': 'unproven',
    'secret-direct': 'open',
  });
});
