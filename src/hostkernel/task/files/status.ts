/** /proc/PID/status: the lines whose values the emulator knows, in Linux's order. */
import type { PseudoContext } from '../../fs/pseudo/node.js';
import type { Pid } from '../pid-namespace.js';
import { isCaught, isIgnored, signalSet } from '../signal.js';
import type { Task } from '../task.js';

export function statusText({
  task,
  subject = task,
  pidNamespace = task.pidNamespace,
}: PseudoContext): string {
  const { group, cred } = subject;
  const { uids, gids } = task.cred.userNamespace;
  const atEachLevel = (pid: Pid): string =>
    subject.pidNamespace.lineage
      .slice(pidNamespace.level)
      .map((ns) => ns.numberOf(pid))
      .join('\t');
  const handled = [...group.actions]
    .filter(([, { handler }]) => handler !== 0n)
    .map(([signal]) => signal);
  const fields = {
    Name: subject.comm.replace(/[\\\n]/g, (char) => (char === '\n' ? '\\n' : '\\\\')),
    Umask: subject.fs.umask.toString(8).padStart(4, '0'),
    State: stateOf(subject),
    Tgid: pidNamespace.numberOf(group.leader),
    Ngid: 0,
    Pid: pidNamespace.numberOf(subject),
    PPid: pidNamespace.numberOf(group.parent?.leader),
    TracerPid: 0,
    Uid: [cred.uid, cred.euid, cred.suid, cred.fsuid].map((id) => uids.show(id)).join('\t'),
    Gid: [cred.gid, cred.egid, cred.sgid, cred.fsgid].map((id) => gids.show(id)).join('\t'),
    Groups: `${cred.groups.map((id) => gids.show(id)).join(' ')} `,
    NStgid: atEachLevel(group.leader),
    NSpid: atEachLevel(subject),
    NSpgid: atEachLevel(group.processGroup),
    NSsid: atEachLevel(group.session),
    ...memoryFields(subject),
    Threads: Math.max(group.threads.size, 1),
    SigPnd: hex(subject.pending),
    ShdPnd: hex(group.pending),
    SigBlk: hex(subject.blockedSignals),
    SigIgn: hex(signalSet(...handled.filter((signal) => isIgnored(group, signal)))),
    SigCgt: hex(signalSet(...handled.filter((signal) => isCaught(group, signal)))),
    CapInh: hex(cred.inheritable),
    CapPrm: hex(cred.permitted),
    CapEff: hex(cred.effective),
    CapBnd: hex(cred.bounding),
    CapAmb: hex(cred.ambient),
    NoNewPrivs: Number(subject.noNewPrivs),
  };
  return Object.entries(fields)
    .map(([name, value]) => `${name}:\t${value}\n`)
    .join('');
}

function stateOf({ exited, group, call }: Task): string {
  if (exited) return 'Z (zombie)';
  if (group.stopped) return 'T (stopped)';
  return call?.blocked ? 'S (sleeping)' : 'R (running)';
}

function memoryFields({ mm }: Task): Record<string, string> {
  if (!mm) return {};
  const size = (pages: number): string => `${String(pages * 4).padStart(8)} kB`;
  return {
    VmSize: size(mm.totalVm),
    VmLck: size(mm.lockedVm),
    VmRSS: size(mm.pageTable.resident()),
    VmData: size(mm.dataVm),
  };
}

function hex(set: bigint): string {
  return set.toString(16).padStart(16, '0');
}
