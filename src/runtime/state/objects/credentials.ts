/** Who a task is: its credentials, and its ids in each pid namespace. */
import type { Cred } from '../../../hostkernel/cred/cred.js';
import type { Pid } from '../../../hostkernel/task/pid-namespace.js';
import type { Codec, Loader, Ref, Saver } from '../graph.js';
import { type Fields, fromDecimals, pick, toDecimals } from '../values.js';
import { PID_NAMESPACE, USER_NAMESPACE } from './namespaces.js';

const IDS = [
  'uid',
  'euid',
  'suid',
  'fsuid',
  'gid',
  'egid',
  'sgid',
  'fsgid',
  'groups',
  'securebits',
] as const;
export const CAPABILITY_SETS = [
  'inheritable',
  'permitted',
  'effective',
  'bounding',
  'ambient',
] as const;

export type CapabilitySetsRecord = Record<(typeof CAPABILITY_SETS)[number], string>;

export const CRED: Codec<
  Cred,
  Fields<Cred, typeof IDS> & CapabilitySetsRecord & { namespace: Ref }
> = {
  kind: 'credentials',
  save: (cred, out) => ({
    ...pick(cred, IDS),
    ...toDecimals(cred, CAPABILITY_SETS),
    namespace: out.ref(USER_NAMESPACE, cred.userNamespace),
  }),
  make: (record, from) => ({
    ...pick(record, IDS),
    ...fromDecimals(record, CAPABILITY_SETS),
    userNamespace: from.get(USER_NAMESPACE, record.namespace),
  }),
};

/** An object of its own, since a process group is told from a later one of the same number. */
export const PIDS: Codec<readonly number[], { numbers: readonly number[] }> = {
  kind: 'pids',
  save: (numbers) => ({ numbers }),
  make: ({ numbers }) => [...numbers],
};

export type PidRecord = readonly [namespace: Ref, pids: Ref];

export function savePid({ pidNamespace, pids }: Pid, out: Saver): PidRecord {
  return [out.ref(PID_NAMESPACE, pidNamespace), out.ref(PIDS, pids)];
}

export function restorePid([namespace, pids]: PidRecord, from: Loader): Pid {
  return { pidNamespace: from.get(PID_NAMESPACE, namespace), pids: from.get(PIDS, pids) };
}
