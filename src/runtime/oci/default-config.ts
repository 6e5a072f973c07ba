/** The config.json that `vkrun spec` writes. It has runc's settings, so runc can run it too. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../input/errors.js';
import { writeFileAtomic } from '../../output/atomic-file.js';
import { formatJson } from '../../output/json.js';
import {
  DEVPTS_OPTIONS,
  DOCKER_MASKED_PATHS,
  DOCKER_MOUNTS,
  DOCKER_READONLY_PATHS,
} from '../container/mounts.js';
import { DEFAULT_PATH } from '../container/process.js';
import { OCI_VERSION, type OciConfig } from './config.js';

export function writeDefaultConfig(bundle: string, rootless: boolean): void {
  const file = join(bundle, 'config.json');
  if (existsSync(file)) throw new InputError('already exists; remove it first', { file });
  writeFileAtomic(file, `${formatJson(defaultConfig(rootless), { indent: 2 })}\n`);
}

const CAPABILITIES = ['CAP_AUDIT_WRITE', 'CAP_KILL', 'CAP_NET_BIND_SERVICE'];

/** What a real mount needs besides the options that the emulator acts on. */
const MORE_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  '/dev': ['strictatime', 'size=65536k'],
  '/dev/pts': DEVPTS_OPTIONS,
  '/dev/shm': ['mode=1777', 'size=65536k'],
};

function defaultConfig(rootless: boolean): OciConfig {
  const namespaces = ['pid', 'network', 'ipc', 'uts', 'mount', ...(rootless ? ['user'] : [])];
  const rootIs = (hostID = 0): [{ containerID: 0; hostID: number; size: 1 }] => [
    { containerID: 0, hostID, size: 1 },
  ];
  return {
    ociVersion: OCI_VERSION,
    process: {
      terminal: false,
      user: { uid: 0, gid: 0 },
      args: ['sh'],
      env: [`PATH=${DEFAULT_PATH}`, 'TERM=xterm'],
      cwd: '/',
      capabilities: { bounding: CAPABILITIES, effective: CAPABILITIES, permitted: CAPABILITIES },
      rlimits: [{ type: 'RLIMIT_NOFILE', hard: 1024, soft: 1024 }],
      noNewPrivileges: true,
    },
    root: { path: 'rootfs', readonly: true },
    hostname: 'vkrun',
    mounts: DOCKER_MOUNTS.map(({ destination, type, source = type, options }) => ({
      ...{ destination, type, source },
      options: [...options, ...(MORE_OPTIONS[destination] ?? [])],
    })),
    linux: {
      ...(rootless
        ? { uidMappings: rootIs(process.geteuid?.()), gidMappings: rootIs(process.getegid?.()) }
        : { resources: { devices: [{ allow: false, access: 'rwm' }] } }),
      namespaces: namespaces.map((type) => ({ type })),
      maskedPaths: DOCKER_MASKED_PATHS,
      readonlyPaths: DOCKER_READONLY_PATHS,
    },
  };
}
