/** The sysctls that belong to a namespace, which are the ones that an OCI config may set. */
import { capableQuietly } from '../../cred/capable.js';
import type { PseudoFile } from '../../fs/pseudo/node.js';
import { MAY_EXEC, MAY_READ } from '../../fs/permission.js';
import { NET_DEFAULTS } from '../../net/net-namespace.js';
import { firstLine, type Sysctls } from '../../sysctl.js';
import type { Task } from '../task.js';
import { UTS_LENGTH } from '../version.js';

const NO_SHM_LIMIT = '18446744073692774399';

const IPC_DEFAULTS = {
  'kernel.shmmax': NO_SHM_LIMIT,
  'kernel.shmall': NO_SHM_LIMIT,
  'kernel.shmmni': '4096',
  'kernel.shm_rmid_forced': '0',
  'kernel.msgmax': '8192',
  'kernel.msgmnb': '16384',
  'kernel.msgmni': '32000',
  'kernel.sem': '32000\t1024000000\t500\t32000',
  'fs.mqueue.queues_max': '256',
  'fs.mqueue.msg_max': '10',
  'fs.mqueue.msgsize_max': '8192',
  'fs.mqueue.msg_default': '10',
  'fs.mqueue.msgsize_default': '8192',
};

/** The ranges of the settings that the emulator acts on. Others take any numbers. */
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  'net.core.somaxconn': [0, 2 ** 31 - 1],
  'net.ipv4.ip_local_port_range': [1, 65535],
  'net.ipv4.ip_unprivileged_port_start': [0, 32768],
  'net.ipv4.ping_group_range': [0, 2 ** 31 - 1],
};

export function installNamespacedSysctls(sysctls: Sysctls): void {
  for (const field of ['hostname', 'domainname'] as const) {
    sysctls.register(`kernel.${field}`, {
      mode: 0o644,
      read: ({ task }) => `${task.namespaces.uts[field]}\n`,
      write: ({ task }, text) => void (task.namespaces.uts[field] = firstLine(text, UTS_LENGTH)),
    });
  }
  for (const [name, initial] of Object.entries(NET_DEFAULTS)) {
    sysctls.register(name, numbersFile('net', name, initial));
  }
  for (const [name, initial] of Object.entries(IPC_DEFAULTS)) {
    sysctls.register(name, numbersFile('ipc', name, initial));
  }
}

/** A file of one or more numbers. A write with fewer leaves the rest as they were. */
function numbersFile(kind: 'net' | 'ipc', name: string, initial: string): PseudoFile {
  const current = (task: Task): string => task.namespaces[kind].settings.get(name) ?? initial;
  const [min, max] = RANGES[name] ?? [-Infinity, Infinity];
  return {
    mode: 0o644,
    permission: ({ task }, mask) =>
      mask === MAY_READ || (!(mask & MAY_EXEC) && mayWrite(task, kind)),
    read: ({ task }) => `${current(task)}\n`,
    write({ task }, text) {
      const old = current(task).split('\t');
      const given = text.trim().split(/\s+/, old.length);
      const valid = given.every(
        (word) => /^-?\d+$/.test(word) && Number(word) >= min && Number(word) <= max,
      );
      if (!valid) return 'EINVAL';
      const values = old.map((value, index) => BigInt(given[index] ?? value));
      task.namespaces[kind].settings.set(name, values.join('\t'));
      return undefined;
    },
  };
}

/** net_ctl_permissions and ipc_permissions. */
function mayWrite(task: Task, kind: 'net' | 'ipc'): boolean {
  const owner = task.namespaces[kind].userNamespace;
  if (kind === 'ipc') return task.cred.euid === (owner.uids.toKernel(0) ?? 0);
  return task.cred.euid === 0 || capableQuietly(task, 'CAP_NET_ADMIN', owner);
}
