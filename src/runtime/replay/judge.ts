/**
 * Gives a recorded call its verdict. It goes the way of any other call, through the vKM and the
 * container's table; in the handler's place, its needs are put to the kernel's own checks.
 */
import { isErrno, type Errno } from '../../abi/errno.js';
import { capableQuietly, nsCapable } from '../../hostkernel/cred/capable.js';
import {
  NO_NEEDS,
  type CapabilityNeed,
  type FileNeed,
  type Needs,
} from '../../hostkernel/recorded/needs.js';
import { failedWith, RecordedRequest } from '../../hostkernel/recorded/request.js';
import { rulingOn, type Call, type Handler, type Ruling } from '../../hostkernel/syscalls/call.js';
import { replaySyscall } from '../../hostkernel/syscalls/entry.js';
import type { TraceRecord } from '../../trace/record.js';
import type { Policy } from '../../vki/policy/policy.js';
import type { Container } from '../container/container.js';

export interface Judgement {
  /** Its result is the policy's errno if it was denied, and otherwise not the trace's. */
  readonly call: Call;
  /** Set when the call would not end as it did in the trace. */
  readonly refusal: Ruling | undefined;
  /** What the policy lacks of the things that the call may have needed. */
  readonly doubts: readonly Ruling[];
}

const NO_DOUBTS: readonly Ruling[] = [];

export class Judge {
  private needs = NO_NEEDS;
  private doubts = NO_DOUBTS;
  /** Needs that were met, with the doubts that they left. A policy does not change during a replay. */
  private readonly met = new WeakMap<Needs, readonly Ruling[]>();

  constructor(private readonly container: Container) {}

  judge(record: TraceRecord, needs: Needs): Judgement {
    this.needs = needs;
    this.doubts = NO_DOUBTS;
    const call = replaySyscall(
      this.container.init,
      new RecordedRequest(record),
      record.arch,
      this.handler,
    );
    const ruling = call.ruling && rulingOn(call);
    const unchanged =
      !ruling ||
      ruling.verdict === 'log' ||
      (isErrno(call.returned) && failedWith(record, call.returned));
    return { call, refusal: unchanged ? undefined : ruling, doubts: this.doubts };
  }

  private readonly handler: Handler = (call) => {
    const { needs } = this;
    if (needs === NO_NEEDS) return 0;
    const known = this.met.get(needs);
    this.doubts = known ?? NO_DOUBTS;
    if (known) return 0;
    const { task, kernel } = call;
    const { socket, mount } = needs;
    const refusal =
      (socket && kernel.text.security_socket_create(task, socket.family, socket.type)) ??
      (mount && kernel.text.security_sb_mount(task, mount)) ??
      this.raise(call, needs.files, (_, need) =>
        askForFile(call, need, this.container.spec.policy.files),
      ) ??
      this.raise(call, needs.capabilities, askForCapability);
    if (!refusal && needs.repeated) this.met.set(needs, this.doubts);
    return refusal ?? 0;
  };

  /** The first need that is sure and refused ends the call. One that is not sure leaves a doubt. */
  private raise<Need>(
    call: Call,
    needs: readonly Need[],
    ask: (call: Call, need: Need) => Answer | undefined,
  ): Errno | undefined {
    const logged = call.ruling;
    for (const need of needs) {
      const answer = ask(call, need);
      const { ruling } = call;
      // Without a ruling it was the replaying task that fell short, and not the policy.
      if (!answer || !ruling || ruling === logged) continue;
      call.ruling = answer.why ? { ...ruling, reason: `${ruling.reason}: ${answer.why}` } : ruling;
      if (answer.sure) return answer.errno;
      this.doubts = [...this.doubts, call.ruling];
      call.ruling = logged;
    }
    return undefined;
  }
}

interface Answer {
  readonly errno: Errno;
  readonly sure: boolean;
  readonly why: string | undefined;
}

function askForCapability({ task, name }: Call, need: CapabilityNeed): Answer | undefined {
  const { capability, alternative, proven, reason } = need;
  if (alternative && capableQuietly(task, alternative)) return undefined;
  if (nsCapable(task, task.cred.userNamespace, capability)) return undefined;
  const access =
    capability === 'CAP_DAC_OVERRIDE' || (capability === 'CAP_NET_BIND_SERVICE' && name === 'bind');
  return { errno: access ? 'EACCES' : 'EPERM', sure: proven, why: reason };
}

function askForFile(call: Call, need: FileNeed, files: Policy['files']): Answer | undefined {
  const { task, kernel } = call;
  const errno = kernel.text.recorded_permission(task, need);
  if (!errno) return undefined;
  const { ruling } = call;
  // A rule that names it as a directory may be the one meant. A denial of the file is meant in any case.
  const byDefault = ruling?.rule === files.defaultOrigin;
  const asDirectory =
    need.kindUnknown &&
    byDefault &&
    !kernel.text.recorded_permission(task, { ...need, path: `${need.path}/` });
  call.ruling = ruling;
  return {
    errno,
    sure: need.proven && !asDirectory,
    why: asDirectory ? 'it may be a directory' : need.implied,
  };
}
