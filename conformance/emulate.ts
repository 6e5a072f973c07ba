/** Runs a case in the emulator. */
import { InputError } from '../src/input/errors.js';
import { isSyscallEvent, placeOf, type SyscallEvent } from '../src/runtime/events.js';
import { Host } from '../src/runtime/host.js';
import { ScriptRunner } from '../src/runtime/script/runner.js';
import { formatAnswer, formatEnd, NO_RETURN, NOT_RUN, UNMODELLED } from './answer.js';
import { hostSysctls, specOf, stepsOf, type Case, type Step } from './case.js';

export interface Emulated {
  readonly step: Step;
  readonly answer: string;
  readonly event: SyscallEvent | undefined;
}

/** Of the guest's 1 GiB, its kernel keeps the rest. */
const MACHINE = { cpus: 1, memoryBytes: 960 * 2 ** 20 };

export function emulate(subject: Case): { calls: Emulated[]; end: string } {
  const origin = { file: subject.name };
  const sysctls = Object.entries(hostSysctls(subject)).map(([name, value]) => ({
    name,
    value,
    origin,
  }));
  const container = new Host({ machine: MACHINE, sysctls }).create(specOf(subject));
  const events = new Map<string | undefined, SyscallEvent>();
  const runner = new ScriptRunner(container.id, container.init, (event) => {
    if (isSyscallEvent(event)) events.set(event.at, event);
  });
  const steps = stepsOf(subject);
  for (const step of steps) run(runner, step);
  const end = formatEnd(container.exitEvent()?.status);
  // This ends the calls that are still blocked, which then report that they did not return.
  container.destroy();
  const calls = steps.map((step) => {
    const event = events.get(placeOf(step.origin));
    return { step, event, answer: answerOf(step, event) };
  });
  return { calls, end };
}

function run(runner: ScriptRunner, step: Step): void {
  try {
    runner.run([step]);
    runner.drain();
  } catch (error) {
    // A policy has refused the fork that was to make the line's task.
    if (!(error instanceof InputError)) throw error;
  }
}

function answerOf(step: Step, event: SyscallEvent | undefined): string {
  if (!event) return NOT_RUN;
  if (event.verdict === 'unmodelled') return UNMODELLED;
  if (event.ret === null) return NO_RETURN;
  const returned = event.errno ?? BigInt(event.ret);
  return formatAnswer(step, { returned, data: event.data, outputs: event.out ?? {} });
}
