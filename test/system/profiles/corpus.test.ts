/** Every public profile in the corpus is read, and says what its text says. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { capNames } from '../../../src/abi/capabilities.js';
import { diffPolicies } from '../../../src/tools/imgmin/diff/diff.js';
import { loadPolicy } from '../../../src/vki/config/load.js';
import { exportPolicy } from '../../../src/vki/export/export.js';
import { decideNetwork } from '../../../src/vki/policy/network.js';
import { PROJECT_ROOT } from '../../support/cli.js';
import { read, refused, verdict } from '../../support/policies.js';

const CORPUS = join(PROJECT_ROOT, '../shared/corpus');

/** Calls, each with its leading arguments, and their verdicts. */
const SECCOMP = {
  'containers-common.json': {
    mount: 'allow',
    kexec_load: 'EPERM',
    add_key: 'ENOSYS',
    'socket 16 3 9': 'allow',
  },
  'docker-labs-deny.json': { read: 'EPERM', clone3: 'EPERM' },
  'jessfraz-chrome.json': { unshare: 'allow', mount: 'EPERM', clone3: 'ENOSYS' },
  'k8s-audit.json': { mount: 'log' },
  'k8s-fine-grained.json': { accept4: 'allow', mount: 'EPERM', statx: 'ENOSYS' },
  'k8s-violation.json': { read: 'EPERM' },
  'moby-default-old-format.json': {
    'personality 8': 'allow',
    'personality 1': 'EPERM',
    statx: 'ENOSYS',
  },
  'moby-default.json': {
    chroot: 'allow',
    mount: 'EPERM',
    clone3: 'ENOSYS',
    'socket 40': 'EPERM',
    'clone 17': 'allow',
    'clone 0x10000000': 'EPERM',
  },
  'runc-syscall-test1.json': { accept: 'allow', mseal: 'ENOSYS' },
  'spo-baseprofile-runc.yaml': { capset: 'allow', mount: 'EPERM' },
  'spo-seccompprofile.yaml': { read: 'EPERM' },
  'spo-seccompprofile.yaml#profile-complain-block-high-risk': {
    futex: 'allow',
    bpf: 'EPERM',
    read: 'log',
  },
  'syscall2seccomp-nginx.json': { epoll_wait: 'allow', mount: 'EPERM' },
};

const DOCKER = {
  files: { '/proc/kcore': 'rwxlk', '/proc/1/attr': '', '/proc/sys/kernel/shmmax': '' },
  capabilities: 14,
  inet: true,
};

/** Paths with the letters refused there, how many of Docker's capabilities stay, and whether TCP does. */
const APPARMOR = {
  'bane-docker-nginx-sample': {
    files: { '/etc/passwd': 'wl', '/bin/sh': 'rwxmlk' },
    capabilities: 5,
    inet: true,
  },
  'docker-default': DOCKER,
  'docker-default-with-spaces': DOCKER,
  'docker-labs-wparmor': {
    files: { '/var/www/html/a': 'wxl', '/var/www/html/wp-content/uploads/a': '' },
    capabilities: 14,
    inet: true,
  },
  'home-assistant-addon': { files: { '/etc/shadow': '' }, capabilities: 0, inet: false },
  'k8s-deny-write': {
    files: { '/tmp/a': 'w', '/etcetera': 'w', '/home/a': '' },
    capabilities: 0,
    inet: false,
  },
};

it('covers every file', () => {
  expect(Object.keys(SECCOMP)).toEqual(
    expect.arrayContaining(readdirSync(join(CORPUS, 'seccomp'))),
  );
  expect(Object.keys(APPARMOR)).toEqual(
    expect.arrayContaining(readdirSync(join(CORPUS, 'apparmor'))),
  );
});

it.each(Object.entries(SECCOMP))('reads and exports %s', (file, expected) => {
  const { policy } = loadPolicy(join(CORPUS, 'seccomp', file));
  for (const [call, action] of Object.entries(expected)) {
    const [name, ...args] = call.split(' ');
    expect(verdict(policy, name!, ...args.map(BigInt)), call).toBe(action);
  }
  const { text } = exportPolicy(policy, { format: 'seccomp', baseline: 'none' });
  expect(diffPolicies(policy, read(text).policy).changes).toEqual([]);
});

it.each(Object.entries(APPARMOR))('reads and exports %s', (file, expected) => {
  const { policy } = loadPolicy(join(CORPUS, 'apparmor', file));
  expect({
    files: Object.fromEntries(
      Object.keys(expected.files).map((path) => [path, refused(policy, path)]),
    ),
    capabilities: capNames(policy.capabilities.ceiling).length,
    inet: !decideNetwork(policy.network, 2, 1),
  }).toEqual(expected);
  const { text } = exportPolicy(policy, { format: 'apparmor', baseline: 'none' });
  expect(diffPolicies(policy, read(text).policy).changes).toEqual([]);
});
