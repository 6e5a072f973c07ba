/** Sets a container up in the order that runc does. */
import {
  CLONE_NEWCGROUP,
  CLONE_NEWIPC,
  CLONE_NEWNET,
  CLONE_NEWPID,
  CLONE_NEWUSER,
  CLONE_NEWUTS,
} from '../../abi/constants/process.js';
import { MS_RDONLY } from '../../abi/constants/mount.js';
import { credBeforeExec } from '../../hostkernel/cred/user-cred.js';
import { STANDARD_DEVICES } from '../../hostkernel/fs/devices.js';
import { FsContext } from '../../hostkernel/fs/fs-context.js';
import { newMountNamespace } from '../../hostkernel/fs/mount-tree.js';
import { setCpuResources } from '../../hostkernel/sched/resources.js';
import { Cgroup, type DeviceRule } from '../../hostkernel/task/cgroup.js';
import { setHostname } from '../../hostkernel/task/namespaces.js';
import { startProcess } from '../../hostkernel/task/start.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Host } from '../host.js';
import { Container } from './container.js';
import { layFiles, makeDirectories } from './files.js';
import { imageFilesystem } from './image-fs.js';
import { maskPaths, mountAll } from './mounts.js';
import { orRefuse, prepareProcess } from './process.js';
import type { ContainerSpec } from './spec.js';
import { applySysctls } from './sysctls.js';

const SHAREABLE = { network: CLONE_NEWNET, ipc: CLONE_NEWIPC, uts: CLONE_NEWUTS };

/** The standard nodes, /dev/ptmx and the terminals under /dev/pts. */
const ALLOWED_DEVICES: readonly DeviceRule[] = [
  ...Object.values(STANDARD_DEVICES).map(
    ([major, minor]) => ({ type: 'c', major, minor }) as const,
  ),
  { type: 'c', major: 5, minor: 2 },
  { type: 'c', major: 136 },
];

export function createContainer(host: Host, spec: ContainerSpec): Container {
  const { kernel } = host;
  const cgroup = new Cgroup(spec.id, kernel.rootCgroup);
  cgroup.devices = [...ALLOWED_DEVICES, ...(spec.devices ?? [])];
  const init = startProcess(kernel, { flags: namespaceFlags(spec), cgroup });
  if (typeof init === 'string') kernel.rootCgroup.children.delete(spec.id);
  const container = new Container(host, spec, orRefuse(init, `cannot start ${spec.id}`));
  try {
    setUp(container);
  } catch (error) {
    container.destroy();
    throw error;
  }
  return container;
}

function namespaceFlags({ hostNamespaces = [], idMappings }: ContainerSpec): number {
  const all = CLONE_NEWPID | CLONE_NEWUTS | CLONE_NEWIPC | CLONE_NEWNET | CLONE_NEWCGROUP;
  const own = hostNamespaces.reduce((flags, kind) => flags & ~SHAREABLE[kind], all);
  return idMappings ? own | CLONE_NEWUSER : own;
}

/** Fills in the maps of the task's new user namespace, and makes the task its root. */
function mapIds(init: Task, { uids, gids }: NonNullable<ContainerSpec['idMappings']>): void {
  const { userNamespace, bounding, permitted, effective } = init.cred;
  userNamespace.uids.extents = uids;
  userNamespace.gids.extents = gids;
  init.cred = credBeforeExec(init, { uid: 0, gid: 0, bounding, permitted, effective });
}

function setUp(container: Container): void {
  const { host, spec, init } = container;
  const {
    memoryBytes,
    cpuShares: shares,
    cpuQuota: quota,
    cpuPeriod: period,
    cpus,
  } = spec.resources;
  setCpuResources(host.kernel, init.cgroup, { shares, quota, period, cpus }, spec.origin);
  if (memoryBytes !== undefined) host.kernel.memory.setMemoryLimit(init.cgroup, memoryBytes);

  if (spec.idMappings) mapIds(init, spec.idMappings);
  const root = imageFilesystem(init, spec.image).root;
  const mnt = newMountNamespace(root, init.cred.userNamespace);
  init.namespaces = { ...init.namespaces, mnt };
  init.fs.release();
  init.fs = new FsContext(mnt.top(), mnt.top(), 0);

  mountAll(init, spec.mounts);
  layFiles(init, spec.files);
  makeDirectories(init, spec.process.cwd, spec.origin);
  if (spec.hostname) setHostname(init, spec.hostname);
  applySysctls(init, spec.sysctls);
  maskPaths(init, spec);
  if (spec.readonlyRoot) mnt.top().mount.flags |= MS_RDONLY;

  prepareProcess(container, init, spec.process);
  if (!spec.stock) container.vki = host.vkm?.loadVki(spec.id, init, spec.policy);
}
