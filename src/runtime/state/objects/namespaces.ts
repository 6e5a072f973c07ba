/** The eight kinds of namespace. */
import { type IdExtent, UserNamespace } from '../../../hostkernel/cred/user-namespace.js';
import { MountNamespace } from '../../../hostkernel/fs/mount.js';
import { NetNamespace } from '../../../hostkernel/net/net-namespace.js';
import {
  NamespaceFile,
  type NamespaceKind,
  namespacePaths,
} from '../../../hostkernel/task/namespace-file.js';
import type { Namespace, Namespaces } from '../../../hostkernel/task/namespaces.js';
import { PidNamespace } from '../../../hostkernel/task/pid-namespace.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { pick } from '../values.js';
import { CGROUP } from './cgroups.js';
import { MOUNT, type PathRecord, restorePath, savePath } from './mounts.js';
import { SOCKET } from './sockets.js';

interface UserRecord extends Pick<
  UserNamespace,
  'id' | 'owner' | 'setgroupsAllowed' | 'parentCouldSetfcap'
> {
  readonly parent?: Ref;
  readonly uids: readonly IdExtent[];
  readonly gids: readonly IdExtent[];
}

export const USER_NAMESPACE: Codec<UserNamespace> = withFile<UserNamespace, UserRecord>({
  kind: 'user-namespace',
  save: (namespace, out) => ({
    ...pick(namespace, ['id', 'owner', 'setgroupsAllowed', 'parentCouldSetfcap']),
    parent: out.optional(USER_NAMESPACE, namespace.parent),
    uids: namespace.uids.extents,
    gids: namespace.gids.extents,
  }),
  make: ({ id, parent, owner }, from) =>
    new UserNamespace(id, from.optional(USER_NAMESPACE, parent), owner),
  link(namespace, { uids, gids, setgroupsAllowed, parentCouldSetfcap }) {
    namespace.uids.extents = uids;
    namespace.gids.extents = gids;
    Object.assign(namespace, { setgroupsAllowed, parentCouldSetfcap });
  },
});

/** What every namespace but a user namespace has. */
interface Owned {
  readonly id: number;
  readonly owner: Ref;
}

/** Its tasks put themselves back in it. */
export const PID_NAMESPACE: Codec<PidNamespace> = withFile<
  PidNamespace,
  Owned & { parent?: Ref; lastPid: number; dead: boolean }
>({
  kind: 'pid-namespace',
  save: (namespace, out) => ({
    ...saveOwned(namespace, out),
    ...pick(namespace, ['lastPid', 'dead']),
    parent: out.optional(PID_NAMESPACE, namespace.parent),
  }),
  make: ({ id, parent, owner }, from) =>
    new PidNamespace(id, from.optional(PID_NAMESPACE, parent), from.get(USER_NAMESPACE, owner)),
  link: (namespace, { lastPid, dead }) => void Object.assign(namespace, { lastPid, dead }),
});

export const MOUNT_NAMESPACE: Codec<MountNamespace> = withFile<
  MountNamespace,
  Owned & { root: Ref }
>({
  kind: 'mount-namespace',
  save: (namespace, out) => ({
    ...saveOwned(namespace, out),
    root: out.ref(MOUNT, namespace.root),
  }),
  make: ({ id, root, owner }, from) =>
    Object.assign(new MountNamespace(from.get(MOUNT, root), from.get(USER_NAMESPACE, owner)), {
      id,
    }),
});

export const CGROUP_NAMESPACE: Codec<Namespaces['cgroup']> = withFile<
  Namespaces['cgroup'],
  Owned & { root: Ref }
>({
  kind: 'cgroup-namespace',
  save: (namespace, out) => ({
    ...saveOwned(namespace, out),
    root: out.ref(CGROUP, namespace.root),
  }),
  make: (record, from) => ({ ...makeOwned(record, from), root: from.get(CGROUP, record.root) }),
});

export const UTS_NAMESPACE: Codec<Namespaces['uts']> = withFile<
  Namespaces['uts'],
  Owned & { hostname: string; domainname: string }
>({
  kind: 'uts-namespace',
  save: (namespace, out) => ({
    ...saveOwned(namespace, out),
    ...pick(namespace, ['hostname', 'domainname']),
  }),
  make: (record, from) => ({ ...makeOwned(record, from), hostname: '', domainname: '' }),
  link: (namespace, { hostname, domainname }) =>
    void Object.assign(namespace, { hostname, domainname }),
});

interface WithSysctls extends Owned {
  readonly sysctls: readonly [name: string, value: string][];
}

export const IPC_NAMESPACE: Codec<Namespaces['ipc']> = withFile<Namespaces['ipc'], WithSysctls>({
  kind: 'ipc-namespace',
  save: (namespace, out) => ({ ...saveOwned(namespace, out), sysctls: [...namespace.settings] }),
  make: (record, from) => ({ ...makeOwned(record, from), settings: new Map() }),
  link({ settings }, { sysctls }) {
    for (const [name, value] of sysctls) settings.set(name, value);
  },
});

export const NET_NAMESPACE: Codec<NetNamespace> = withFile<
  NetNamespace,
  WithSysctls & { bound: Ref[]; loopbackUp: boolean }
>({
  kind: 'net-namespace',
  save: (namespace, out) => ({
    ...saveOwned(namespace, out),
    sysctls: [...namespace.settings],
    bound: out.all(SOCKET, namespace.bound),
    loopbackUp: namespace.loopbackUp,
  }),
  make: ({ id, owner }, from) => new NetNamespace(id, from.get(USER_NAMESPACE, owner)),
  link(namespace, { sysctls, bound, loopbackUp }, from) {
    for (const [name, value] of sysctls) namespace.settings.set(name, value);
    for (const socket of from.all(SOCKET, bound)) namespace.bound.add(socket);
    namespace.loopbackUp = loopbackUp;
  },
});

export const TIME_NAMESPACE: Codec<Namespace> = withFile<Namespace, Owned>({
  kind: 'time-namespace',
  save: saveOwned,
  make: makeOwned,
});

export const NAMESPACES: Readonly<Record<NamespaceKind, Codec>> = {
  user: USER_NAMESPACE,
  pid: PID_NAMESPACE,
  mnt: MOUNT_NAMESPACE,
  cgroup: CGROUP_NAMESPACE,
  uts: UTS_NAMESPACE,
  ipc: IPC_NAMESPACE,
  net: NET_NAMESPACE,
  time: TIME_NAMESPACE,
};

export type NamespaceFileRecord = readonly [kind: NamespaceKind, namespace: Ref];

export function saveNamespaceFile({ kind, holds }: NamespaceFile, out: Saver): NamespaceFileRecord {
  const namespace = holds[kind];
  if (!namespace) throw new Error(`the file of a ${kind} namespace holds none`);
  return [kind, out.ref(NAMESPACES[kind], namespace)];
}

export function restoreNamespaceFile(
  [kind, namespace]: NamespaceFileRecord,
  from: Loader,
): NamespaceFile {
  return new NamespaceFile(kind, { [kind]: from.get(NAMESPACES[kind], namespace) });
}

/** Also keeps the inode that /proc/PID/ns leads to, by whose number programs compare namespaces. */
function withFile<T extends object, R extends object>(
  codec: Codec<T, R>,
): Codec<T, R & { file?: PathRecord }> {
  return {
    ...codec,
    save(namespace, out) {
      const path = namespacePaths.get(namespace);
      return { ...codec.save(namespace, out), file: path && savePath(path, out) };
    },
    link(namespace, record, from) {
      codec.link?.(namespace, record, from);
      if (record.file) namespacePaths.set(namespace, restorePath(record.file, from));
    },
  };
}

function saveOwned({ id, userNamespace }: Namespace, out: Saver): Owned {
  return { id, owner: out.ref(USER_NAMESPACE, userNamespace) };
}

function makeOwned({ id, owner }: Owned, from: Loader): Namespace {
  return { id, userNamespace: from.get(USER_NAMESPACE, owner) };
}
