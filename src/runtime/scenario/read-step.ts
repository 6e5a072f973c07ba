/** Reads a step, and refuses one whose keys do not go together. */
import type { Document } from '../../input/document.js';
import { InputError, type Warning } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import type { ScriptLine } from '../../trace/script.js';
import type { Policy } from '../../vki/policy/policy.js';
import { inlineScript } from '../container/config-process.js';
import { readPolicy } from '../container/config.js';
import type { ContainerSpec } from '../container/spec.js';
import { parseSignal } from '../lifecycle/processes.js';
import { loadScript } from '../script/load.js';
import type { StepConfig } from './config.js';
import { CALL_KEYS, checkNames } from './expect-call.js';
import { HOST, linesOf, type Action, type Step, type Written } from './scenario.js';

const ACTIONS = ['run', 'start', 'update', 'kill', 'delete'] as const;
const CONTAINER_KEYS = ['state', 'status', 'stdout', 'stderr'];

export function readStep(
  written: Written<StepConfig>,
  index: number,
  containers: readonly ContainerSpec[],
  warnings: Warning[],
): Step {
  const { config, document } = written;
  const [kind, second] = ACTIONS.filter((key) => config[key] !== undefined);
  if (second) document.fail([second], `a step does one thing: give ${kind} or ${second}, not both`);
  if (!kind && !config.expect) document.fail([], `a step needs ${ACTIONS.join(', ')} or expect`);
  if ((config.vki !== undefined) !== (kind === 'update')) {
    document.fail(['vki'], 'update and vki go together');
  }
  if (config.signal !== undefined && kind !== 'kill') {
    document.fail(['signal'], 'signal goes only with kill');
  }

  const subject = readSubject(written, kind === 'run' ? undefined : kind, containers);
  const spec = containers.find(({ id }) => id === subject);
  const step: Step = {
    name: config.name,
    origin: document.originOf(),
    subject,
    action: readAction(written, index, spec, warnings),
    expect: { config: config.expect ?? {}, document: document.at(['expect']) },
    standIn: config.standIn,
  };
  checkExpect(step);
  return step;
}

/** The policy under the key `vki` of `document`, if it has that key. */
export function policyAt(
  document: Document,
  vki: StepConfig['vki'],
  warnings: Warning[],
): Policy | undefined {
  if (vki === undefined) return undefined;
  const loaded = readPolicy(document.at(['vki']), vki);
  warnings.push(...loaded.warnings);
  return loaded.policy;
}

function readSubject(
  { config, document }: Written<StepConfig>,
  namedBy: (typeof ACTIONS)[number] | undefined,
  containers: readonly ContainerSpec[],
): string {
  if (namedBy && config.in !== undefined) {
    document.fail(['in'], `${namedBy} names its container itself: remove "in"`);
  }
  const ids = containers.map(({ id }) => id);
  const choices = namedBy ? ids : [...ids, HOST];
  const key = namedBy ?? 'in';
  const subject = config[key] ?? (ids.length > 1 ? undefined : (ids[0] ?? HOST));
  if (subject === undefined) {
    return document.fail([], 'there are several containers: say with "in" which one, or host');
  }
  if (!choices.includes(subject)) document.fail([key], unknownWord('container', subject, choices));
  return subject;
}

function readAction(
  { config, document }: Written<StepConfig>,
  index: number,
  spec: ContainerSpec | undefined,
  warnings: Warning[],
): Action {
  if (config.run !== undefined) {
    return { kind: 'run', lines: readScript(document.at(['run']), config.run, index) };
  }
  if (config.start !== undefined) {
    const program =
      spec?.process.program ??
      document.fail(
        ['start'],
        `${config.start} has no process.script, scriptFile, replay or workload`,
      );
    return { kind: 'start', program };
  }
  if (config.kill !== undefined) {
    return { kind: 'kill', signal: readSignal(document, config.signal) };
  }
  const policy = policyAt(document, config.vki, warnings);
  if (policy) return { kind: 'update', policy };
  return { kind: config.delete === undefined ? 'look' : 'delete' };
}

function readScript(document: Document, text: string, index: number): ScriptLine[] {
  // A plain object has no lines to point at, so each of its scripts is named.
  const lines = document.originOf().line
    ? inlineScript(document, text)
    : loadScript(text, { file: `${document.file} steps[${index}]` });
  if (lines.length === 0) document.fail([], 'there is no call in this script');
  return lines;
}

function readSignal(document: Document, signal: string | number = 'TERM'): number {
  try {
    return parseSignal(String(signal));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return document.fail(['signal'], error.reason);
  }
}

/** An expectation that has nothing to be held against could never fail. */
function checkExpect(step: Step): void {
  const { config, document } = step.expect;
  const forbid = (keys: readonly string[], why: string): void => {
    const key = keys.find((each) => each in config);
    if (key) document.fail([key], `${key} ${why}`);
  };
  if (!linesOf(step).some(({ kind }) => kind === 'call')) {
    forbid([...CALL_KEYS, 'blocked'], 'is about a call, and this step makes none');
  }
  if (step.subject === HOST) forbid(CONTAINER_KEYS, 'is about a container, not the host');
  if (step.action.kind !== 'update') forbid(['error'], 'goes only with update');
  if (step.action.kind === 'look') {
    forbid(['notices'], 'are those of one step, and this one does nothing');
  }
  checkNames(step.expect);
}
