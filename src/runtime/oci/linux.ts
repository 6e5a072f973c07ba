/** The `linux` section of a config.json: namespaces, devices, sysctls and resources. */
import { posix } from 'node:path';
import { S_IFBLK, S_IFCHR, S_IFIFO } from '../../abi/constants/fs.js';
import type { IdExtent } from '../../hostkernel/cred/user-namespace.js';
import { makedev } from '../../hostkernel/fs/devices.js';
import { Kernel } from '../../hostkernel/kernel.js';
import type { DeviceRule } from '../../hostkernel/task/cgroup.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { checkNamespaced, readSysctls } from '../container/config.js';
import type { ContainerSpec, Resources, SharedNamespace, SysctlSpec } from '../container/spec.js';
import type { OciConfig, OciIdMapping, OciLinux } from './config.js';

const SHAREABLE: readonly SharedNamespace[] = ['network', 'ipc', 'uts'];

export function readNamespaces(
  document: Document,
  config: OciConfig,
  warnings: Warning[],
): Pick<ContainerSpec, 'idMappings'> & { hostNamespaces: SharedNamespace[] } {
  const { namespaces = [], uidMappings = [], gidMappings = [] } = config.linux ?? {};
  const list = document.at(['linux', 'namespaces']);
  const types = new Set<string>();
  for (const [index, { type, path }] of namespaces.entries()) {
    if (types.has(type)) list.fail([index], `the ${type} namespace is given twice`);
    types.add(type);
    if (!path) continue;
    if (!path.startsWith('/')) list.fail([index, 'path'], 'must be an absolute path');
    const message = `a real ${type} namespace cannot be joined: the container gets a new one`;
    warnings.push({ message, origin: list.originOf([index]) });
  }
  const forced = ['pid', 'mount'].filter((type) => !types.has(type));
  if (forced.length > 0) {
    const message = `sharing the host's ${forced.join(' and ')} namespace is not modelled: the container gets its own`;
    warnings.push({ message, origin: list.originOf() });
  }
  for (const key of ['hostname', 'domainname'] as const) {
    if (config[key] && !types.has('uts')) document.fail([key], `${key} needs a uts namespace`);
  }
  const hostNamespaces = SHAREABLE.filter((type) => !types.has(type));
  if (uidMappings.length + gidMappings.length === 0) {
    if (namespaces.some(({ type, path }) => type === 'user' && !path)) {
      const message =
        "runc refuses a user namespace without uidMappings; here the container stays in the host's";
      warnings.push({ message, origin: list.originOf() });
    }
    return { hostNamespaces };
  }
  if (!types.has('user')) list.fail([], 'uidMappings and gidMappings need a user namespace');
  const { uid = 0, gid = 0 } = config.process?.user ?? {};
  const uids = readIdMap(document.at(['linux', 'uidMappings']), uidMappings, uid);
  const gids = readIdMap(document.at(['linux', 'gidMappings']), gidMappings, gid);
  return { hostNamespaces, idMappings: { uids, gids } };
}

/** The nodes to make, and which devices the cgroup lets the container open. */
export function readDevices(
  document: Document,
  { devices = [], resources }: OciLinux,
  warnings: Warning[],
): Pick<ContainerSpec, 'files' | 'devices'> {
  const files = devices.map(({ path, type, major, minor, fileMode = 0o666, uid, gid }, index) => {
    if (type !== 'p' && (major === undefined || minor === undefined)) {
      document.fail(['devices', index], 'a device needs "major" and "minor"');
    }
    const format = { c: S_IFCHR, u: S_IFCHR, b: S_IFBLK, p: S_IFIFO }[type];
    return {
      ...{ path: posix.resolve(path), mode: format | (fileMode & 0o7777), explicitMode: true },
      ...{ uid, gid, rdev: makedev(major ?? 0, minor ?? 0), exclusive: true },
      origin: document.originOf(['devices', index]),
    };
  });
  let allowed: DeviceRule[] = [];
  for (const [index, { allow, access, type, major = -1, minor = -1 }] of (
    resources?.devices ?? []
  ).entries()) {
    // A rule about mknod alone has no say in opening.
    if (access === 'm') continue;
    const rule: DeviceRule = {
      ...((type === 'b' || type === 'c') && { type }),
      ...(major >= 0 && { major }),
      ...(minor >= 0 && { minor }),
    };
    if (allow) allowed.push(rule);
    else if (Object.keys(rule).length === 0) allowed = [];
    else if (allowed.length > 0) {
      const message = 'denying some devices after allowing others is not modelled';
      warnings.push({ message, origin: document.originOf(['resources', 'devices', index]) });
    }
  }
  return { files, devices: allowed };
}

export function readSysctl(
  document: Document,
  { linux, domainname }: OciConfig,
  shared: readonly SharedNamespace[],
  warnings: Warning[],
): SysctlSpec[] {
  const given = readSysctls(document.at(['linux', 'sysctl']), linux?.sysctl).map(checkNamespaced);
  const known = given.length > 0 ? new Kernel().sysctls.names() : [];
  const sysctls = given.filter(({ name, origin }) => {
    const namespace = name.startsWith('net.') ? 'network' : name.endsWith('name') ? 'uts' : 'ipc';
    if (shared.includes(namespace)) {
      const reason = `${name} would change the host: the container has no ${namespace} namespace`;
      document.fail(['linux', 'sysctl', name], reason);
    }
    if (known.includes(name)) return true;
    warnings.push({ message: `not modelled: ${unknownWord('sysctl', name, known)}`, origin });
    return false;
  });
  const origin = document.originOf(['domainname']);
  return domainname
    ? [{ name: 'kernel.domainname', value: domainname, origin }, ...sysctls]
    : sysctls;
}

/** To runc, 0 means "not set" and -1 "no limit". */
export function readResources({ resources: { memory, cpu } = {} }: OciLinux): Resources {
  const set = (value: number | bigint = 0): number | undefined =>
    value > 0 && value <= Number.MAX_SAFE_INTEGER ? Number(value) : undefined;
  return {
    memoryBytes: set(memory?.limit),
    cpuShares: set(cpu?.shares),
    cpuQuota: set(cpu?.quota),
    cpuPeriod: set(cpu?.period),
    cpus: cpu?.cpus || undefined,
  };
}

/** The runtime works as the namespace's root, and the process as `own`. */
function readIdMap(document: Document, mappings: readonly OciIdMapping[], own: number): IdExtent[] {
  for (const id of [0, own]) {
    if (mappings.some(({ containerID, size }) => id >= containerID && id < containerID + size)) {
      continue;
    }
    document.fail([], `the id ${id} has no mapping`);
  }
  return mappings.map((each) => ({
    first: each.containerID,
    kernelFirst: each.hostID,
    count: each.size,
  }));
}
