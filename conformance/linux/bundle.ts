/** The calls by which the guest's init makes a case's OCI bundle, on a tmpfs of its own. */
import { posix } from 'node:path';
import { capNames } from '../../src/abi/capabilities.js';
import * as fs from '../../src/abi/constants/fs.js';
import { constantNames, constantValue } from '../../src/abi/constant-value.js';
import { DEFAULT_RLIMITS } from '../../src/hostkernel/task/rlimits.js';
import { formatJson } from '../../src/output/json.js';
import { DEVPTS_OPTIONS } from '../../src/runtime/container/mounts.js';
import type { ContainerSpec, FileSpec } from '../../src/runtime/container/spec.js';
import { intValue, type Syscall } from '../../src/trace/record.js';
import { exportPolicy } from '../../src/vki/export/export.js';
import { hostSysctls, specOf, type Case } from '../case.js';

const ROOT = '/bundle/rootfs';
/** What every AppArmor profile of the suite is called. */
const PROFILE = 'conformance';
/** The descriptor that init writes files through. */
const FD = 4;
/** The content by which a file stands in for a program. On Linux it is the probe. */
const PROGRAM = 'ELF';

export function bundleCalls(subject: Case, probe: Uint8Array): Syscall[] {
  const spec = specOf(subject);
  const { seccomp, apparmor } = profilesOf(subject, spec);
  const config = formatJson(ociConfig(spec, apparmor !== undefined), { bigints: 'number' });
  const parents = new Set(spec.files.flatMap(({ path }) => ancestors(path)));
  return [
    ...Object.entries(hostSysctls(subject)).flatMap(([name, value]) =>
      writeFile(`/proc/sys/${name.replaceAll('.', '/')}`, value),
    ),
    call('mount', 'tmpfs', '/bundle', 'tmpfs', 0, 0),
    call('mkdir', ROOT, 0o755),
    call('mount', 'rootfs', ROOT, 'tmpfs', 0, 'mode=755'),
    ...[...parents].map((path) => call('mkdir', ROOT + path, 0o755)),
    ...spec.files.flatMap((file) => makeFile(file, parents.has(file.path), probe)),
    // The profile goes in as the text that it is, with any number above 2^53 intact.
    ...writeFile(
      '/bundle/config.json',
      config.replace('"SECCOMP"', () => seccomp ?? 'null'),
    ),
    ...(apparmor === undefined ? [] : writeFile('/bundle/profile', apparmor)),
  ];
}

function profilesOf(
  { profile, exported }: Case,
  { policy }: ContainerSpec,
): { seccomp?: string; apparmor?: string } {
  if (!exported) return profile ? { [profile.kind]: profile.text } : {};
  return {
    seccomp: exportPolicy(policy, { format: 'seccomp', baseline: 'none' }).text,
    apparmor: exportPolicy(policy, { format: 'apparmor', name: PROFILE }).text,
  };
}

function ociConfig(spec: ContainerSpec, confined: boolean): object {
  const { user, cwd, umask, noNewPrivileges } = spec.process;
  const granted = capNames(spec.policy.capabilities.granted);
  const limitNames = constantNames().filter((name) => name.startsWith('RLIMIT_'));
  const rlimits = DEFAULT_RLIMITS.map((limit, resource) => ({
    type: limitNames.find((name) => constantValue(name) === BigInt(resource)),
    ...limit,
  }));
  const suite = { destination: '/dev/suite', type: 'bind', source: '/suite', options: ['bind'] };
  return {
    ociVersion: '1.0.2',
    root: { path: ROOT, readonly: spec.readonlyRoot },
    hostname: spec.hostname,
    mounts: [
      ...spec.mounts.map(({ destination, type, source = type, options }) => ({
        destination,
        type,
        source,
        options: type === 'devpts' ? [...options, ...DEVPTS_OPTIONS] : options,
      })),
      suite,
    ],
    process: {
      args: ['/dev/suite/probe'],
      user: { uid: user.uid, gid: user.gid, additionalGids: user.groups ?? [], umask },
      cwd,
      noNewPrivileges,
      rlimits,
      capabilities: { bounding: granted, permitted: granted, effective: granted },
      ...(confined && { apparmorProfile: PROFILE }),
    },
    linux: {
      namespaces: ['pid', 'network', 'ipc', 'uts', 'mount', 'cgroup'].map((type) => ({ type })),
      resources: { devices: [{ allow: false, access: 'rwm' }] },
      maskedPaths: spec.maskedPaths,
      readonlyPaths: spec.readonlyPaths,
      sysctl: Object.fromEntries(spec.sysctls.map(({ name, value }) => [name, value])),
      seccomp: 'SECCOMP',
    },
  };
}

function makeFile(file: FileSpec, exists: boolean, probe: Uint8Array): Syscall[] {
  const { mode, content, target, uid = 0, gid = 0, rdev = 0 } = file;
  const path = ROOT + file.path;
  const own = call('lchown', path, uid, gid);
  if (target !== undefined) return [call('symlink', target, path), own];
  const isDirectory = (mode & fs.S_IFMT) === fs.S_IFDIR;
  const make = isDirectory ? call('mkdir', path, 0) : call('mknod', path, mode, rdev);
  const bytes = content && Buffer.from(PROGRAM).equals(content) ? probe : content;
  return [
    ...(exists ? [] : [make]),
    ...(bytes ? writeFile(path, bytes) : []),
    own,
    call('chmod', path, mode),
  ];
}

/** From the top down, without the root. */
function ancestors(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === '/' ? [] : [...ancestors(parent), parent];
}

function writeFile(path: string, content: string | Uint8Array): Syscall[] {
  const bytes = Buffer.from(content);
  return [
    call('open', path, fs.O_WRONLY | fs.O_CREAT, 0o644),
    call('write', FD, bytes, bytes.length),
    call('close', FD),
  ];
}

function call(name: string, ...args: (string | number | Uint8Array)[]): Syscall {
  return {
    name,
    args: args.map((arg) =>
      typeof arg === 'number'
        ? intValue(arg)
        : { kind: 'string', bytes: Buffer.from(arg), truncated: false },
    ),
  };
}
