/** Plays a route once, and finds the first place where it goes wrong for the intruder. */
import type { CallLine } from '../../trace/script.js';
import { isDenied, type SyscallEvent } from '../events.js';
import { play } from '../scenario/play.js';
import { HOST, linesOf, type Scenario, type Step } from '../scenario/scenario.js';

export interface Attempt {
  readonly scenario: Scenario;
  /** The intruder's calls, up to the stop. */
  readonly calls: readonly SyscallEvent[];
  /** Absent if the goal was reached. */
  readonly stop?: Stop;
  /** Grows with each call that succeeds, and with each layer that the next one passes. */
  readonly progress: number;
}

export interface Stop {
  readonly step: Step;
  /** Absent where the calls went well and their effect was missed. */
  readonly call?: { readonly line: CallLine; readonly event: SyscallEvent };
}

export type Refuser = 'syscall' | 'capability' | 'file' | 'network' | 'mount';

export async function attempt(scenario: Scenario): Promise<Attempt> {
  const calls: SyscallEvent[] = [];
  let done = 0;
  for (const { step, calls: made, failures } of await play(scenario)) {
    for (const { line, event } of step.subject === HOST ? [] : made) {
      calls.push(event);
      if (line.kind !== 'call' || wentWell(line, event)) continue;
      const refuser = refuserOf(event);
      const pastTable = refuser !== undefined && refuser !== 'syscall';
      const progress = done + linesOf(step).indexOf(line) + (pastTable ? 0.5 : 0);
      return { scenario, calls, stop: { step, call: { line, event } }, progress };
    }
    done += linesOf(step).length;
    // A call that returns, and misses its effect, is no better than one that is refused.
    if (failures.length > 0) return { scenario, calls, stop: { step }, progress: done - 1 };
  }
  return { scenario, calls, progress: Infinity };
}

/** The part of the policy that failed a call. A capability that was never granted counts. */
export function refuserOf(event: SyscallEvent): Refuser | undefined {
  if (!isDenied(event)) return event.capability && 'capability';
  // Events count network and mount rules among the syscall layer's.
  return event.section === 'mounts' ? 'mount' : (event.section ?? event.by);
}

function wentWell({ call }: CallLine, event: SyscallEvent): boolean {
  if (isDenied(event) || event.expected !== undefined) return false;
  return event.errno === undefined || call.expected !== undefined;
}
