/** Runs one scenario and decides whether it passed. */
import { isDenied, isSyscallEvent, type ContainerEvent } from '../events.js';
import type { StoppedConfig } from './config.js';
import { compareCall } from './expect-call.js';
import { failure, type Failure } from './failure.js';
import { play, type PlayedStep } from './play.js';
import { linesOf, withFirst, type Scenario, type Step, type Written } from './scenario.js';
import type { Gathered } from './stage.js';

export interface ScenarioResult {
  readonly name: string;
  readonly file: string;
  readonly line?: number;
  readonly ok: boolean;
  /** Those of the first step that failed. What comes after it proves nothing. */
  readonly failures: readonly Failure[];
  /** The step that failed, counted from 1, with what happened during it. */
  readonly step?: {
    readonly number: number;
    readonly name?: string;
    readonly events: readonly ContainerEvent[];
  };
  /** The calls that passed the policy, and whose effect the emulator does not know. */
  readonly unmodelled: readonly string[];
}

/** The index of the step at fault, if it is one step's. */
interface Finding {
  readonly index?: number;
  readonly failures: readonly Failure[];
}

/** Throws an InputError for a mistake in a script that shows only as it runs. */
export async function runScenario(
  scenario: Scenario,
  gathered?: Gathered,
): Promise<ScenarioResult> {
  const played = await play(scenario, gathered);
  for (const { mistake } of played) if (mistake) throw mistake;
  const { name, origin, stopped } = scenario;
  const { index = -1, failures = [] } =
    (stopped ? await judgeStopped(scenario, stopped, played) : firstFailure(played)) ??
    expectsNothing(scenario) ??
    {};
  const atFault = played[index];
  const calls = played.flatMap(({ events }) => events.filter(isSyscallEvent));
  const unmodelled = calls.filter(({ verdict }) => verdict === 'unmodelled');
  return {
    name,
    file: origin.file,
    line: origin.line,
    ok: failures.length === 0,
    failures,
    ...(atFault && {
      step: { number: index + 1, name: atFault.step.name, events: atFault.events },
    }),
    unmodelled: [...new Set(unmodelled.map((call) => call.name))],
  };
}

function firstFailure(played: readonly PlayedStep[]): Finding | undefined {
  const index = played.findIndex(({ failures }) => failures.length > 0);
  const failures = played[index]?.failures;
  return failures && { index, failures };
}

/** All must go as written up to the denial, and the goal must then be missed. */
async function judgeStopped(
  scenario: Scenario,
  stopped: Written<StoppedConfig>,
  played: readonly PlayedStep[],
): Promise<Finding | undefined> {
  const [subject] = scenario.containers;
  const goal = played.length - 1;
  const [first] = played.flatMap(({ step, calls }, index) =>
    calls.flatMap(({ event }) =>
      step.subject === subject?.id && isDenied(event) ? { index, event } : [],
    ),
  );
  const index = first?.index ?? goal;
  const earlier = firstFailure(played.slice(0, index));
  if (earlier) return earlier;

  const { by } = stopped.config;
  const expected = `stopped by ${by}`;
  const missed = (actual: string, at = index): Finding => ({
    index: at,
    failures: [failure(stopped.document.originOf(), 'the steps', expected, actual)],
  });
  if (played[goal]?.failures.length === 0) return missed('the last step succeeded', goal);
  if (first) {
    const failures = compareCall(stopped, first.event);
    return failures.length > 0 ? { index, failures } : undefined;
  }
  if (by === 'isolation' && subject) {
    // Isolation denies nothing, so the only proof is that all goes well without it.
    const shared = withFirst(scenario, { policy: { ...subject.policy, isolate: [] } });
    if (!firstFailure(await play(shared))) return undefined;
  }
  const { failures } = missed('the last step failed, but not through the policy');
  return { index, failures: [...failures, ...(played[goal]?.failures ?? [])] };
}

function expectsNothing({ steps, origin }: Scenario): Finding | undefined {
  if (steps.some(expectsSomething)) return undefined;
  return {
    failures: [failure(origin, 'the scenario', 'an "expect" or a "= RESULT"', 'it checks nothing')],
  };
}

function expectsSomething(step: Step): boolean {
  const { action, expect } = step;
  return (
    Object.keys(expect.config).length > 0 ||
    (action.kind === 'start' && action.program.kind === 'replay') ||
    linesOf(step).some(
      (line) => line.kind === 'call' && (line.call.expected?.kind ?? 'unknown') !== 'unknown',
    )
  );
}
