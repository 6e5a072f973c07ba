/** Plays every step of a scenario, whatever came of those before, and says how each went. */
import { InputError } from '../../input/errors.js';
import type { ScriptLine } from '../../trace/script.js';
import { formatResult } from '../event-text.js';
import { isExitEvent, isSyscallEvent, type ContainerEvent, type SyscallEvent } from '../events.js';
import type { ScriptRunner } from '../script/runner.js';
import { compareCall } from './expect-call.js';
import { compareState } from './expect-state.js';
import { compareText, compareValue, failure, type Failure } from './failure.js';
import { linesOf, type Scenario, type Step } from './scenario.js';
import { type Gathered, Stage, StepRefused } from './stage.js';

export interface PlayedStep {
  readonly step: Step;
  /** All that happened during it, in any container. */
  readonly events: ContainerEvent[];
  /** Its own lines that made a call, which may have ended during a later step. */
  readonly calls: { readonly line: ScriptLine; readonly event: SyscallEvent }[];
  readonly failures: Failure[];
  /** A fault in what the step runs, such as an unknown variable, that no earlier call accounts for. */
  mistake?: InputError;
}

export async function play(scenario: Scenario, gathered?: Gathered): Promise<PlayedStep[]> {
  const played: PlayedStep[] = [];
  const stage = new Stage(scenario, (event) => played.at(-1)?.events.push(event), gathered);
  for (const step of scenario.steps) {
    const current: PlayedStep = { step, events: [], calls: [], failures: [] };
    played.push(current);
    await playStep(stage, current, played.length === scenario.steps.length);
  }
  for (const each of played) {
    if (linesOf(each.step).length > 0) checkLines(each, stage.runnerOf(each.step.subject));
  }
  stage.close();
  return played;
}

async function playStep(stage: Stage, played: PlayedStep, isLast: boolean): Promise<void> {
  const { step, events, failures } = played;
  const { config, document } = step.expect;
  let refusal: InputError | undefined;
  try {
    failures.push(...(await stage.perform(step)));
    // Time stands still unless something is to be looked at, so a later step can beat a timeout.
    stage.settle(isLast || (Object.keys(config).length > 0 && !config.blocked));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refusal = error;
  }
  if (refusal && !config.error) {
    const isUpdate = step.action.kind === 'update';
    if (!isUpdate && !(refusal instanceof StepRefused) && !stage.runnerOf(step.subject).derailed) {
      played.mistake = refusal;
    }
    const origin = isUpdate ? step.origin : (refusal.origin ?? step.origin);
    failures.push(failure(origin, 'the step', 'to be carried out', refusal.reason));
    return;
  }
  const notices = events.flatMap((event) =>
    isSyscallEvent(event) || isExitEvent(event) ? [] : `${event.event}: ${event.message}`,
  );
  failures.push(
    ...compareText(document.at(['error']), 'error of the update', config.error, refusal?.reason),
    ...compareText(document.at(['notices']), 'notices', config.notices, notices.join('\n')),
    ...compareState(step.expect, stage.host, stage.containers.get(step.subject)),
  );
  const deadlock = notices.find((notice) => notice.startsWith('deadlock:'));
  if (deadlock) failures.push(failure(step.origin, 'the process', 'to run to its end', deadlock));
  if (config.blocked === undefined) return;
  const own = new Set(linesOf(step));
  const blocked = stage
    .runnerOf(step.subject)
    .unfinished()
    .some((line) => own.has(line));
  failures.push(...compareValue(document.at(['blocked']), 'blocked', config.blocked, blocked));
}

/** Only at the end is it known how a call that slept turned out. */
function checkLines({ step, calls, failures }: PlayedStep, runner: ScriptRunner): void {
  const lines = linesOf(step);
  const unfinished = new Set(runner.unfinished());
  const skipped = new Set(runner.skipped);
  const found: Failure[] = [];
  const last = lines.findLast(({ kind }) => kind === 'call');
  for (const line of lines) {
    const what = line.kind === 'call' ? line.call.text : `!${line.name}`;
    const event = runner.results.get(line);
    if (skipped.has(line) || unfinished.has(line)) {
      const why = skipped.has(line)
        ? 'it never ran, since its task had ended'
        : 'it is still blocked when the scenario ends';
      found.push(failure(line.origin, what, 'to run to its end', why));
      break;
    }
    if (!event) continue;
    calls.push({ line, event });
    if (event.expected !== undefined) {
      found.push(failure(line.origin, what, event.expected, formatResult(event)));
    }
    if (line === last) found.push(...compareCall(step.expect, event));
  }
  failures.unshift(...found);
}
