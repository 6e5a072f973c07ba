/** Recorded calls that change or reveal a thread's ids and capability sets. */
import { CAPABILITIES, capNames } from '../../../abi/capabilities.js';
import * as pr from '../../../abi/constants/process.js';
import { numberIn } from '../../../trace/record.js';
import { fieldOf, itemsOf } from '../../syscalls/call.js';
import { allIds, holdsId, withUids, type Ids } from '../cred.js';
import type { Rule, Rules, Step } from '../step.js';

type Kind = 'uid' | 'gid';

const CAPABILITY = { uid: 'CAP_SETUID', gid: 'CAP_SETGID' } as const;

export const credentialRules: Rules = {
  ...idRules('uid'),
  ...idRules('gid'),
  setgroups(step) {
    step.need('CAP_SETGID', 'sets its supplementary groups');
    step.become({ ...step.cred, groups: groupsIn(step) });
  },
  getgroups(step) {
    if (itemsOf(step.arg(1))) step.become({ ...step.cred, groups: groupsIn(step) });
  },
  capget(step) {
    step.thread.reportedCapabilities = capabilitySet(step, 'permitted');
  },
  capset,
  prctl,
  seccomp(step) {
    if (step.int(0) === pr.SECCOMP_SET_MODE_FILTER) confine(step);
  },
  landlock_restrict_self: confine,
};

/** A uid or gid, with -1 for "leave it", however the tracer prints that. */
export function idArgument(step: Step, index: number): number | undefined {
  const id = step.int(index);
  const { arch, name } = step.record;
  const narrow = (arch === 'i386' || arch === 'arm') && !/(32|at)$/.test(name);
  return id === 0xffffffff || (narrow && id === 0xffff) ? -1 : id;
}

function idRules(kind: Kind): Rules {
  return {
    [`set${kind}`]: setIds(kind, 1, (step, old, [id = -1]) => {
      // Without the capability only the effective id changes, which would be a silent difference.
      const unprivileged = id === old.real || id === old.saved;
      if (unprivileged && !step.cred.effective) return { ...old, effective: id, fs: id };
      if (!unprivileged) step.need(CAPABILITY[kind], `becomes ${kind} ${id}`);
      else if (old.real !== old.saved) {
        step.keep(CAPABILITY[kind], `gives up its other ${kind}s for ${id}`);
      }
      return allIds(id);
    }),
    [`setre${kind}`]: setIds(kind, 2, (step, old, [real = -1, effective = -1]) => {
      if (real !== -1 && real !== old.real && real !== old.effective) {
        step.need(CAPABILITY[kind], `becomes ${kind} ${real}`);
      } else needForeign(step, kind, [effective]);
      const id = orKept(effective, old.effective);
      const saves = real !== -1 || (effective !== -1 && effective !== old.real);
      return { real: orKept(real, old.real), effective: id, saved: saves ? id : old.saved, fs: id };
    }),
    [`setres${kind}`]: setIds(kind, 3, (step, old, ids) => {
      needForeign(step, kind, ids);
      const [real = -1, effective = -1, saved = -1] = ids;
      const id = orKept(effective, old.effective);
      return {
        real: orKept(real, old.real),
        effective: id,
        saved: orKept(saved, old.saved),
        fs: id,
      };
    }),
    // It reports no failure, so a foreign id took effect only if the thread was privileged.
    [`setfs${kind}`]: setIds(kind, 1, (step, old, [id = -1]) => {
      if (id === -1 || id === old.fs || (!holdsId(old, id) && !step.cred.effective)) return old;
      needForeign(step, kind, [id]);
      return { ...old, fs: id };
    }),
    [`get${kind}`]: reveals(kind, 'real'),
    [`gete${kind}`]: reveals(kind, 'effective'),
  };
}

function setIds(
  kind: Kind,
  count: number,
  change: (step: Step, old: Ids, ids: number[]) => Ids,
): Rule {
  return (step) => {
    const ids = Array.from({ length: count }, (_, index) => idArgument(step, index));
    if (ids.every((id) => id !== undefined)) assume(step, kind, change(step, step.cred[kind], ids));
    else step.suspect(CAPABILITY[kind], `takes a ${kind} that the trace does not show`);
  };
}

function needForeign(step: Step, kind: Kind, ids: readonly number[]): void {
  const foreign = ids.find((id) => id !== -1 && !holdsId(step.cred[kind], id));
  if (foreign !== undefined) step.need(CAPABILITY[kind], `becomes ${kind} ${foreign}`);
}

/** The answer corrects a wrong start, or shows that a set-id program has been run. */
function reveals(kind: Kind, which: 'real' | 'effective'): Rule {
  return (step) => {
    const old = step.cred[kind];
    const id = step.record.returned;
    if (id === undefined || id === old[which]) return;
    const setId = which === 'effective' && (id === 0 || old.real !== 0);
    if (kind === 'uid' && !setId) step.assumed = 'user';
    assume(step, kind, setId ? { ...allIds(id), real: old.real } : allIds(id));
  };
}

function assume(step: Step, kind: Kind, ids: Ids): void {
  step.become(kind === 'uid' ? withUids(step.cred, ids) : { ...step.cred, gid: ids });
}

function orKept(id: number, old: number): number {
  return id === -1 ? old : id;
}

function groupsIn(step: Step): number[] {
  return (itemsOf(step.arg(1)) ?? []).flatMap((group) => numberIn(group) ?? []);
}

/**
 * capset fails if it names a capability that the thread lacks. A program that writes back what
 * capget told it adapts to any set; one that only drops a few from that probably does too.
 */
function capset(step: Step): void {
  const [effective, permitted, inheritable] = ['effective', 'permitted', 'inheritable'].map((set) =>
    capabilitySet(step, set),
  );
  if (permitted === undefined) return;
  const reported = step.thread.reportedCapabilities;
  const named =
    permitted === reported
      ? inheritable === reported
        ? 0n
        : (inheritable ?? 0n)
      : permitted | (inheritable ?? 0n);
  const mostOfThem =
    reported !== undefined && capNames(named).length * 2 > capNames(reported).length;
  for (const capability of capNames(named)) {
    if (mostOfThem) step.keep(capability, 'is among those that it keeps with capset');
    else step.need(capability, 'is named in capset');
  }
  step.become({ ...step.cred, effective: effective !== 0n, permitted: permitted !== 0n });
}

function capabilitySet(step: Step, name: string): bigint | undefined {
  const data = step.arg(1);
  const set = fieldOf(itemsOf(data)?.[0] ?? data, name);
  return set?.kind === 'int' ? set.value : undefined;
}

function prctl(step: Step): void {
  const { cred, thread } = step;
  switch (step.int(0)) {
    case pr.PR_SET_KEEPCAPS:
      return step.become({ ...cred, keepCaps: step.int(1) !== 0 });
    case pr.PR_CAPBSET_DROP:
      return step.need('CAP_SETPCAP', 'drops from its bounding set');
    case pr.PR_SET_SECUREBITS:
      step.need('CAP_SETPCAP', 'sets its securebits');
      return step.become({
        ...cred,
        keepCaps: (step.flags(1) & (pr.SECBIT_KEEP_CAPS | pr.SECBIT_NO_SETUID_FIXUP)) !== 0,
      });
    case pr.PR_CAP_AMBIENT: {
      const capability = CAPABILITIES[step.int(2) ?? -1];
      if (step.int(1) !== pr.PR_CAP_AMBIENT_RAISE || !capability) return;
      step.need(capability, 'is raised in its ambient set');
      return step.become({ ...cred, ambient: true });
    }
    case pr.PR_SET_NO_NEW_PRIVS:
      thread.noNewPrivileges = true;
      return;
    case pr.PR_SET_SECCOMP:
      return step.int(1) === pr.SECCOMP_MODE_FILTER ? confine(step) : undefined;
    case pr.PR_SET_MM:
      if (step.int(1) === pr.PR_SET_MM_MAP || step.int(1) === pr.PR_SET_MM_MAP_SIZE) return;
      return step.need('CAP_SYS_RESOURCE', 'rewrites its memory map');
    case pr.PR_SET_IO_FLUSHER:
    case pr.PR_GET_IO_FLUSHER:
      return step.need('CAP_SYS_RESOURCE', 'uses the I/O flusher state');
    default:
  }
}

/** The runtime may have set no_new_privs before the trace began. */
function confine(step: Step): void {
  if (step.thread.noNewPrivileges) return;
  step.suspect('CAP_SYS_ADMIN', 'confines itself without having set no_new_privs');
}
