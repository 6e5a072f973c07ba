/** What each layer of a policy makes of one call, and what to change so that it goes ahead. */
import { accessLetters } from '../abi/access.js';
import type { Arch } from '../abi/arch.js';
import { CAP_FULL_SET, capRaised } from '../abi/capabilities.js';
import { syscallName } from '../abi/syscalls.js';
import type { Needs } from '../hostkernel/recorded/needs.js';
import type { RecordedSetting } from '../hostkernel/recorded/system.js';
import { registerOf, type Ruling } from '../hostkernel/syscalls/call.js';
import { formatOrigin, InputError } from '../input/errors.js';
import { parseCall, type ParsedCall } from '../trace/strace/call.js';
import { formatInline } from '../vki/config/yaml.js';
import { actionName, permits } from '../vki/policy/action.js';
import { defaultPolicy } from '../vki/policy/defaults.js';
import { describeConditions, describeDormant } from '../vki/policy/describe.js';
import { FileMatcher } from '../vki/policy/files.js';
import { escapeGlob } from '../vki/policy/glob.js';
import type { Policy } from '../vki/policy/policy.js';
import { familyName } from '../vki/policy/socket-names.js';
import { compileSyscalls, decideSyscall } from '../vki/policy/syscalls.js';
import { judgeCall } from './replay/explain.js';

/** `depends`: on an argument that was not given, or on the state of the container. */
export type ExplainedVerdict = 'allow' | 'log' | 'deny' | 'kill' | 'depends';

export interface LayerVerdict {
  readonly layer: 'syscall' | 'capability' | 'file' | 'network' | 'mount';
  readonly verdict: ExplainedVerdict;
  readonly errno?: string | undefined;
  /** The `file:line` that decides. */
  readonly rule: string;
  readonly reason: string;
  /** The change to the policy that would allow the call at this layer. */
  readonly fix?: string | undefined;
}

/** The verdict, errno and rule are those of the first layer that refuses. */
export interface Explanation extends Pick<LayerVerdict, 'verdict' | 'errno' | 'rule'> {
  readonly call: string;
  readonly name: string;
  readonly by?: LayerVerdict['layer'];
  /** The layers that the call reaches, each asked as if those before it had allowed it. */
  readonly layers: readonly LayerVerdict[];
}

type Part = 'capabilities' | 'files' | 'network' | 'mounts';

/** What one layer is asked for, and how a vKI would grant it. */
interface Question {
  readonly layer: LayerVerdict['layer'];
  readonly part: Part;
  readonly allowed: Pick<LayerVerdict, 'rule' | 'reason'>;
  fix(ruling: Ruling): string;
}

/** The pid, time and instruction pointer that strace may print before a call. */
const LEADER = /^(?:\s|\[[^\]]*\]|\(\+[^)]*\)|[\d.:]+(?![\w.:])(?:<[^>]*>)?)*/;

/** `text` is a syscall's name or number, or a call as strace prints it. */
export function explainCall(
  policy: Policy,
  text: string,
  setting: RecordedSetting = {},
): Explanation {
  const call = readCall(text, policy.arch);
  const isBare = call.text === call.name;
  const base = defaultPolicy();
  const capabilities = { ...base.capabilities, granted: CAP_FULL_SET, ceiling: CAP_FULL_SET };
  const open = { ...base, arch: policy.arch, capabilities };
  const { needs } = judgeCall(open, call, setting);
  const first = syscallLayer(policy, call);
  const ask = ({ layer, part, allowed, fix }: Question): LayerVerdict => {
    const judged = judgeCall({ ...open, [part]: policy[part] }, call, setting);
    const decisive = judged.refusal ?? judged.doubts.find((doubt) => !isOverModes(doubt));
    const ruling = decisive ?? judged.doubts[0];
    if (!ruling) return { layer, verdict: 'allow', ...allowed };
    return {
      layer,
      verdict: judged.refusal ? 'deny' : 'depends',
      errno: judged.refusal && String(judged.call.returned),
      rule: formatOrigin(ruling.rule),
      reason: isBare ? allowed.reason : ruling.reason,
      fix: decisive && fix(decisive),
    };
  };
  const layers = [first, ...(isBare ? [] : questions(policy, needs)).map(ask)];
  if (needs.capabilities.length > 0) layers.push(ask(capabilityQuestion(policy, needs, isBare)));
  const refusing = layers.find(({ verdict }) => verdict === 'deny' || verdict === 'kill');
  // Nearly any call needs a capability for some arguments, which says little about a bare name.
  const doubting = isBare
    ? undefined
    : layers.find(({ verdict, fix }) => verdict === 'depends' && fix);
  const { verdict, errno, rule } = refusing ?? doubting ?? first;
  return { call: call.text, name: call.name, verdict, errno, by: refusing?.layer, rule, layers };
}

/** Any path may have a mode that refuses it. That is Linux's verdict rather than the policy's. */
function isOverModes({ capability }: Ruling): boolean {
  return capability === 'CAP_DAC_OVERRIDE' || capability === 'CAP_DAC_READ_SEARCH';
}

function readCall(text: string, arch: Arch): ParsedCall {
  const origin = { file: 'CALL' };
  const given = text.trim();
  const line = /^\d{1,9}$/.test(given)
    ? syscallName(Number(given), arch)
    : given.replace(LEADER, '');
  if (line === undefined) throw new InputError(`${arch} has no syscall ${given}`, origin);
  if (/^\w+$/.test(line)) {
    const call = parseCall(`${line.toLowerCase()}()`, origin, { arch });
    return { name: call.name, args: [], text: call.name };
  }
  const whole = line.replace(/,? {0,2}<unfinished \.\.\.>$/, ')').replace(/ <[\d.]+>$/, '');
  return parseCall(whole, origin, { arch });
}

function syscallLayer(policy: Policy, { name, args }: ParsedCall): LayerVerdict {
  const entry = compileSyscalls(policy)(name);
  const { action, origin, uncertain } = decideSyscall(
    entry,
    (index) => args[index] && registerOf(args[index]),
  );
  const rules = policy.syscalls.rules.filter((rule) => rule.name === name);
  const matched = rules.find((rule) => rule.origin === origin && rule.action === action);
  const cases = rules.map((rule) => {
    const when = rule.args.length > 0 ? `when ${describeConditions(rule.args)}` : 'otherwise';
    return `${actionName(rule.action)} ${when}`;
  });
  const found = { layer: 'syscall', rule: formatOrigin(origin) } as const;
  if (uncertain) {
    return {
      ...found,
      verdict: 'depends',
      reason: `it turns on the arguments: ${cases.join('; ')}`,
    };
  }

  const dormant = permits(action) ? '' : describeDormant(policy.syscalls, name);
  const stubbed = !matched && action !== policy.syscalls.default;
  const reason = matched
    ? `a rule names ${name}${matched.args.length > 0 ? ` with ${describeConditions(matched.args)}` : ''}`
    : stubbed
      ? `${name} is numbered above ${policy.syscalls.enosysAfter?.name}, the last call that the profile names`
      : `no rule ${rules.length > 0 ? `matches (${cases.join('; ')})` : `${dormant ? 'in force ' : ''}names ${name}`}, so the default applies`;
  const fix = matched
    ? `remove or narrow the rule at ${found.rule}`
    : `add ${name} to syscalls.allow`;
  return {
    ...found,
    verdict: action.kind === 'errno' ? 'deny' : action.kind,
    errno: action.kind === 'errno' ? action.errno : undefined,
    reason: reason + dormant,
    fix: permits(action) ? undefined : fix,
  };
}

function questions(policy: Policy, needs: Needs): Question[] {
  const { socket, mount, files } = needs;
  const listed: Question[] = [];
  const ask = (
    layer: Question['layer'],
    part: Exclude<Part, 'capabilities'>,
    reason: string,
    rule: (ruling: Ruling) => object,
    by = policy[part].defaultOrigin,
  ): void => {
    const fix = (ruling: Ruling): string =>
      ruling.rule === policy[part].defaultOrigin
        ? `add ${formatInline(rule(ruling))} to ${part}.rules`
        : `remove or narrow the denial at ${formatOrigin(ruling.rule)}`;
    listed.push({ layer, part, allowed: { rule: formatOrigin(by), reason }, fix });
  };
  if (socket) {
    const family = familyName(socket.family);
    ask('network', 'network', `makes a socket of family ${family}`, () => ({
      action: 'allow',
      family,
    }));
  }
  if (mount) {
    const { operation, target } = mount;
    const rule = { action: 'allow', operation, target: escapeGlob(target) };
    ask('mount', 'mounts', `${operation} at ${target}`, () => rule);
  }
  if (files[0]) {
    const uses = files.map(({ access, path }) => `${accessLetters(access)} on ${path}`);
    const granting = new FileMatcher(policy.files)
      .matching(files[0].path)
      .find(({ effect }) => effect === 'allow');
    const rule = ({ path = '', access }: Ruling): object => ({
      path: escapeGlob(path),
      allow: access,
    });
    ask('file', 'files', `needs ${uses.join(', ')}`, rule, granting?.origin);
  }
  return listed;
}

function capabilityQuestion({ capabilities }: Policy, needs: Needs, isBare: boolean): Question {
  const uses = new Map<string, string>();
  for (const { capability, proven, reason } of needs.capabilities) {
    const need = `${proven ? 'needs' : 'may need'} ${capability}`;
    uses.set(need, isBare ? need : `${need}: ${reason}`);
  }
  return {
    layer: 'capability',
    part: 'capabilities',
    allowed: { rule: formatOrigin(capabilities.origin), reason: [...uses.values()].join('; ') },
    fix: ({ capability, rule }) =>
      capability && capRaised(capabilities.granted, capability)
        ? `stop withholding ${capability} at ${formatOrigin(rule)}`
        : `add ${capability} to capabilities`,
  };
}
