/** Reading and changing user and group ids. The two families differ only in an {@link IdKind}. */
import type { Capability } from '../../../abi/capabilities.js';
import { capableQuietly, nsCapable } from '../../cred/capable.js';
import { commitCreds, fixCapabilities, fixFileCapabilities } from '../../cred/commit.js';
import type { Cred } from '../../cred/cred.js';
import type { IdMap } from '../../cred/user-namespace.js';
import { overProcessLimit } from '../../task/fork.js';
import type { Task } from '../../task/task.js';
import type { Call, Outcome } from '../call.js';
import { defineRows, type RowSpec } from '../row.js';

type IdKind = 'uid' | 'gid';

/** The kernel's ids. */
interface Ids {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
}

export const idRows = defineRows('credentials', { ...rowsFor('uid'), ...rowsFor('gid') });

function rowsFor(kind: IdKind): Record<string, RowSpec> {
  const setter = (count: number, handler: (call: Call, kind: IdKind) => Outcome): RowSpec => ({
    args: Array<IdKind>(count).fill(kind),
    capabilities: [capabilityFor(kind)],
    handler: (call) => handler(call, kind),
  });
  const getter = (which: keyof Ids): RowSpec => ({
    args: [],
    handler: ({ task }) => mapOf(task, kind).show(idsOf(task.cred, kind)[which]),
  });
  return {
    [`get${kind}`]: getter('real'),
    [`gete${kind}`]: getter('effective'),
    [`getres${kind}`]: { args: ['out', 'out', 'out'], handler: (call) => getResId(call, kind) },
    [`set${kind}`]: setter(1, setId),
    [`setre${kind}`]: setter(2, setReId),
    [`setres${kind}`]: setter(3, setResId),
    [`setfs${kind}`]: setter(1, setFsId),
  };
}

function getResId(call: Call, kind: IdKind): Outcome {
  for (const [index, id] of allOf(idsOf(call.task.cred, kind)).entries()) {
    if (call.isNull(index)) return 'EFAULT';
    call.output(index, [mapOf(call.task, kind).show(id)]);
  }
  return 0;
}

function setId(call: Call, kind: IdKind): Outcome {
  const { task } = call;
  const id = mapOf(task, kind).toKernel(call.uint(0));
  if (id === undefined) return 'EINVAL';
  const old = idsOf(task.cred, kind);
  const own = id === old.real || id === old.saved;
  if (privileged(task, kind, own)) {
    return commit(task, kind, { real: id, effective: id, saved: id });
  }
  return own ? commit(task, kind, { ...old, effective: id }) : 'EPERM';
}

function setReId(call: Call, kind: IdKind): Outcome {
  const { task } = call;
  const wanted = idArguments(call, kind, 2);
  if (!wanted) return 'EINVAL';
  const old = idsOf(task.cred, kind);
  const [real = old.real, effective = old.effective] = wanted;
  const own = (real === old.real || real === old.effective) && allOf(old).includes(effective);
  if (!own && !privileged(task, kind)) return 'EPERM';
  const saves = wanted[0] !== undefined || (wanted[1] !== undefined && effective !== old.real);
  return commit(task, kind, { real, effective, saved: saves ? effective : old.saved });
}

function setResId(call: Call, kind: IdKind): Outcome {
  const { task } = call;
  const wanted = idArguments(call, kind, 3);
  if (!wanted) return 'EINVAL';
  const old = idsOf(task.cred, kind);
  const [real = old.real, effective = old.effective, saved = old.saved] = wanted;
  const ids = [real, effective, saved];
  // A call that changes nothing leaves even the filesystem id alone.
  const unchanged = allOf(old).every((id, index) => id === ids[index]);
  if (unchanged && (wanted[1] === undefined || effective === task.cred[`fs${kind}`])) return 0;
  if (!ids.every((id) => allOf(old).includes(id)) && !privileged(task, kind)) return 'EPERM';
  return commit(task, kind, { real, effective, saved });
}

/** It returns the old id, whether or not it has changed it. */
function setFsId(call: Call, kind: IdKind): Outcome {
  const { task } = call;
  const { cred } = task;
  const old = cred[`fs${kind}`];
  const id = mapOf(task, kind).toKernel(call.uint(0));
  if (id !== undefined && id !== old) {
    if (allOf(idsOf(cred, kind)).includes(id) || privileged(task, kind)) {
      commitCreds(task, fixFileCapabilities(cred, { ...cred, [`fs${kind}`]: id }));
    }
  }
  return mapOf(task, kind).show(old);
}

function commit(task: Task, kind: IdKind, { real, effective, saved }: Ids): 0 {
  const old = task.cred;
  const ids =
    kind === 'uid'
      ? { uid: real, euid: effective, suid: saved, fsuid: effective }
      : { gid: real, egid: effective, sgid: saved, fsgid: effective };
  commitCreds(task, fixCapabilities(old, { ...old, ...ids }));
  if (task.cred.uid !== old.uid) task.nprocExceeded = overProcessLimit(task, -1);
  return 0;
}

/** Each argument as the kernel's id, with undefined for -1. Undefined if any has no mapping. */
function idArguments(call: Call, kind: IdKind, count: number): (number | undefined)[] | undefined {
  const map = mapOf(call.task, kind);
  const ids = Array.from({ length: count }, (_, index) => map.toKernel(call.uint(index)));
  return ids.some((id, index) => id === undefined && call.int(index) !== -1) ? undefined : ids;
}

/** `optional`: the call succeeds without the capability, so lacking it is no denial. */
function privileged(task: Task, kind: IdKind, optional = false): boolean {
  const { userNamespace } = task.cred;
  return optional
    ? capableQuietly(task, capabilityFor(kind), userNamespace)
    : nsCapable(task, userNamespace, capabilityFor(kind));
}

function capabilityFor(kind: IdKind): Capability {
  return kind === 'uid' ? 'CAP_SETUID' : 'CAP_SETGID';
}

function mapOf({ cred }: Task, kind: IdKind): IdMap {
  return cred.userNamespace[`${kind}s`];
}

function idsOf(cred: Cred, kind: IdKind): Ids {
  return { real: cred[kind], effective: cred[`e${kind}`], saved: cred[`s${kind}`] };
}

function allOf({ real, effective, saved }: Ids): number[] {
  return [real, effective, saved];
}
