/** What an intruder who knows the policy would try next, when a call is refused. */
import { Access } from '../../abi/access.js';
import { syscallNumber } from '../../abi/syscalls.js';
import type { CallLine, ScriptLine } from '../../trace/script.js';
import { parseCall } from '../../trace/strace/call.js';
import { ALLOW, permits } from '../../vki/policy/action.js';
import { escapeGlob } from '../../vki/policy/glob.js';
import type { Policy } from '../../vki/policy/policy.js';
import { compileSyscalls, decideSyscall } from '../../vki/policy/syscalls.js';
import { placeOf, type SyscallEvent } from '../events.js';
import { withFirst, type Scenario } from '../scenario/scenario.js';
import { refuserOf, type Stop } from './attempt.js';
import { equivalentsOf, unmodelledEquivalentsOf } from './equivalents.js';
import { SCRATCH, scratchFolders } from './scratch.js';

export interface Detour {
  readonly scenario: Scenario;
  readonly policy: Policy;
  /** What was done, for the report. */
  readonly note: string;
  /** It rests on calls whose effect is not modelled. */
  readonly assumed?: true;
}

/** The sure ones come first. */
export function* detours(
  scenario: Scenario,
  policy: Policy,
  { step, call }: Stop,
): Generator<Detour> {
  if (!call) return;
  const { line, event } = call;
  const refuser = refuserOf(event);
  // No other spelling and no other place brings a capability.
  if (refuser === undefined || refuser === 'capability') return;
  const refused = `${event.name} is refused at ${event.rule}`;
  const waive = (note: string): Detour => {
    const waived = without(policy, event);
    return { scenario: withFirst(scenario, { policy: waived }), policy: waived, note };
  };
  if (step.standIn) yield waive(`${refused}, but is only one of many ways to take this step`);

  for (const text of equivalentsOf(line.call)) {
    const other = respell(line, text);
    if (syscallNumber(other.call.name, policy.arch) === undefined) continue;
    const changed = mapLines(scenario, (each) => (each === line ? other : each));
    yield { scenario: changed, policy, note: `${refused}, but ${text} gets through` };
  }
  if (refuser !== 'syscall' && line.call.text.includes(`"${SCRATCH}`)) {
    for (const folder of scratchFolders(policy)) {
      const note = `${refused} in ${SCRATCH}, but not in ${folder}`;
      yield { scenario: moveScratch(scenario, folder), policy, note };
    }
  }
  // io_uring passes by the syscall table alone. The newer mount calls pass by the mount rules too.
  if (refuser !== 'syscall' && refuser !== 'mount') return;
  for (const names of unmodelledEquivalentsOf(line.call)) {
    if (!names.every((name) => mayCall(policy, name))) continue;
    const note = `${refused}, but the policy allows ${names.join(', ')}, which can do the same and which the emulator does not model`;
    yield { ...waive(note), assumed: true };
  }
}

/** With some arguments, at least. */
function mayCall(policy: Policy, name: string): boolean {
  return permits(decideSyscall(compileSyscalls(policy)(name), () => undefined).action);
}

/** The policy less its objection to one call. */
function without(policy: Policy, event: SyscallEvent): Policy {
  const { syscalls, files, mounts, origin } = policy;
  const refuser = refuserOf(event);
  if (refuser === 'mount') return { ...policy, mounts: { ...mounts, default: 'allow', rules: [] } };
  if (refuser === 'file') {
    const path = escapeGlob(event.path ?? '');
    const others = files.rules.filter(
      (rule) => rule.effect === 'allow' || placeOf(rule.origin) !== event.rule,
    );
    const rule = { path, effect: 'allow', access: Access.READ, owner: false, origin } as const;
    return { ...policy, files: { ...files, rules: [...others, rule] } };
  }
  const rule = { name: event.name, action: ALLOW, args: [], origin };
  return { ...policy, syscalls: { ...syscalls, rules: [rule, ...syscalls.rules] } };
}

function respell(line: CallLine, text: string): CallLine {
  return { ...line, call: { ...line.call, ...parseCall(text, line.origin) } };
}

function mapLines(scenario: Scenario, change: (line: ScriptLine) => ScriptLine): Scenario {
  const steps = scenario.steps.map((step) =>
    step.action.kind === 'run'
      ? { ...step, action: { ...step.action, lines: step.action.lines.map(change) } }
      : step,
  );
  return { ...scenario, steps };
}

function moveScratch(scenario: Scenario, folder: string): Scenario {
  const moved = mapLines(scenario, (line) =>
    line.kind === 'call'
      ? respell(line, line.call.text.replaceAll(`"${SCRATCH}`, `"${folder}`))
      : line,
  );
  const files = scenario.containers[0]?.files.map((file) =>
    `${file.path}/` === SCRATCH ? { ...file, path: folder.slice(0, -1) } : file,
  );
  return withFirst(moved, { files });
}
