/** A container's own syscall table. A call costs one index into it, however many rules there are. */
import type { Arch } from '../abi/arch.js';
import { SIGSYS } from '../abi/constants/signal.js';
import {
  NO_RETURN,
  type Call,
  type Handler,
  type Outcome,
  type SyscallEntry,
} from '../hostkernel/syscalls/call.js';
import { forceSignal } from '../hostkernel/task/signal.js';
import type { Counters } from './counters.js';
import { actionName, permits } from './policy/action.js';
import { describeDormant } from './policy/describe.js';
import type { Action, Policy } from './policy/policy.js';
import { compileSyscalls, type SyscallDecision } from './policy/syscalls.js';

export type EntryKind = 'host' | 'wrapper' | 'denial' | 'redirect';

export interface TableEntry {
  readonly kind: EntryKind;
  /** `host` is the host's own way of handling the call. */
  run(call: Call, host: Handler): Outcome;
}

export class SyscallTable {
  /** By architecture and number. An entry is compiled at its first use. */
  private readonly tables: Partial<Record<Arch, (TableEntry | undefined)[]>> = {};
  private readonly ruleFor: ReturnType<typeof compileSyscalls>;

  constructor(
    private readonly policy: Policy,
    private readonly redirects: Readonly<Record<string, Handler>>,
    private readonly counters: Counters,
  ) {
    this.ruleFor = compileSyscalls(policy);
  }

  entry({ arch, nr }: Pick<SyscallEntry, 'arch' | 'nr'>, name: string): TableEntry {
    // A trace may name a call that has no number here.
    if (nr < 0) return this.compile(name);
    return ((this.tables[arch] ??= [])[nr] ??= this.compile(name));
  }

  private compile(name: string): TableEntry {
    const rule = this.ruleFor(name);
    const redirect = this.redirects[name];
    const apply = (call: Call, host: Handler, decision: SyscallDecision): Outcome => {
      this.counters.exercised.add(decision.origin);
      if (decision.action.kind !== 'allow') {
        this.explain(call, decision, typeof rule === 'function');
      }
      if (!permits(decision.action)) return refuse(call, decision);
      return redirect && !call.replayed ? redirect(call) : host(call);
    };
    if (typeof rule === 'function') {
      return {
        kind: 'wrapper',
        run: (call, host) =>
          apply(
            call,
            host,
            rule((n) => call.register(n)),
          ),
      };
    }
    const kind = !permits(rule.action) ? 'denial' : redirect ? 'redirect' : 'host';
    return { kind, run: (call, host) => apply(call, host, rule) };
  }

  private explain(call: Call, { action, origin }: SyscallDecision, byArguments: boolean): void {
    const what = byArguments ? `${call.name} with these arguments` : call.name;
    const { syscalls } = this.policy;
    const reason =
      origin === syscalls.defaultOrigin
        ? `no rule allows ${what}, so ${fate(action)}${describeDormant(syscalls, call.name)}`
        : `the rule for ${what} says ${actionName(action)}`;
    const verdict = action.kind === 'kill' || action.kind === 'log' ? action.kind : 'deny';
    call.ruling = { verdict, by: 'syscall', rule: origin, reason };
  }
}

function fate(action: Action): string {
  if (action.kind === 'errno') return `it gets ${action.errno}`;
  return `the default, ${actionName(action)}, applies`;
}

function refuse(call: Call, { action }: SyscallDecision): Outcome {
  if (action.kind === 'errno') return action.errno === 'E0' ? 0 : action.errno;
  // A replay goes on, so that it can report everything that the trace would run into.
  if (action.kind !== 'kill' || call.replayed) return NO_RETURN;
  forceSignal(call.task, SIGSYS, action.scope ?? 'process');
  // Only a trap that is caught comes back. The call's number is still in the result register.
  return call.task.exited ? NO_RETURN : call.entry.nr;
}
