/** Sorts the rules in a profile's body by kind, and hands each to its reader. */
import { CAPABILITIES, type Capability, parseCapability } from '../../abi/capabilities.js';
import { InputError, type Origin, type Warning } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import { parseGlob } from '../policy/glob.js';
import type { FileRule, MountRule, NetworkRule } from '../policy/policy.js';
import type { Clause } from './parse.js';
import { readFileRule, readLinkRule } from './read-file.js';
import { readMountRule } from './read-mount.js';
import { readNetworkRule } from './read-network.js';
import { type RuleText, splitConditions, unexpected } from './rule.js';
import { isPath, type Token } from './scanner.js';
import type { Variables } from './variables.js';

export interface ProfileRules {
  readonly files: FileRule[];
  readonly network: NetworkRule[];
  readonly mounts: MountRule[];
  readonly capabilities: { effect: 'allow' | 'deny'; capability: Capability; origin: Origin }[];
}

/** What `file,` stands for. */
export const EVERY_FILE = '/{**,}';

const QUALIFIERS = ['audit', 'allow', 'deny', 'owner', 'other', 'safe', 'unsafe'];
const UNMODELLED = ['signal', 'ptrace', 'dbus', 'userns', 'mqueue', 'io_uring'];

type Reader = (rule: RuleText, into: ProfileRules) => void;

const READERS = new Map<string, Reader>(
  Object.entries<Reader>({
    file: readFile,
    link: (rule, into) => into.files.push(readLinkRule(rule)),
    capability: readCapabilities,
    network: (rule, into) => into.network.push(...readNetworkRule(rule)),
    unix: readUnix,
    mount: (rule, into) => into.mounts.push(...readMountRule('mount', rule)),
    remount: (rule, into) => into.mounts.push(...readMountRule('remount', rule)),
    umount: (rule, into) => into.mounts.push(...readMountRule('umount', rule)),
    unmount: (rule, into) => into.mounts.push(...readMountRule('umount', rule)),
    pivot_root: (rule, into) => into.mounts.push(...readMountRule('pivot_root', rule)),
    all: readAll,
    abi: () => undefined,
    set: (rule) => rule.warn('rlimit rules are not modelled'),
    change_profile: (rule) => rule.warn('change_profile rules are not modelled'),
    ...Object.fromEntries(UNMODELLED.map((kind) => [kind, skip(kind)])),
  }),
);

export function readRules(
  body: readonly Clause[],
  variables: Variables,
  warnings: Warning[],
): ProfileRules {
  const rules: ProfileRules = { files: [], network: [], mounts: [], capabilities: [] };
  const said = new Set<string>();
  const visit = ({ tokens, origin, body: inner }: Clause, inherited: readonly string[]): void => {
    const warn = (message: string): void => {
      if (!said.has(message)) warnings.push({ message, origin });
      said.add(message);
    };
    const { qualifiers, rest } = splitQualifiers(tokens, inherited, warn);
    if (inner && rest.length === 0) return inner.forEach((clause) => visit(clause, qualifiers));
    if (inner) return warn(skippedBlock(rest, origin));
    const glob = (word: string): string => {
      const expanded = variables.expand(word, origin);
      parseGlob(expanded, origin);
      return expanded;
    };
    const effect = qualifiers.includes('deny') ? 'deny' : 'allow';
    readRule(
      { effect, owner: qualifiers.includes('owner'), tokens: rest, origin, glob, warn },
      rules,
    );
  };
  for (const clause of body) visit(clause, []);
  return rules;
}

function splitQualifiers(
  tokens: readonly Token[],
  inherited: readonly string[],
  warn: RuleText['warn'],
): { qualifiers: string[]; rest: readonly Token[] } {
  const prioritized = tokens[0]?.text === 'priority' && tokens[1]?.text === '=';
  if (prioritized) warn('priorities are not modelled: a denial always wins');
  const words = prioritized ? tokens.slice(3) : tokens;
  const found = words.findIndex(({ text }) => !QUALIFIERS.includes(text.toLowerCase()));
  const count = found < 0 ? words.length : found;
  const own = words.slice(0, count).map(({ text }) => text.toLowerCase());
  if (own.includes('audit')) warn('"audit" changes only what is logged, and is not kept');
  if (own.includes('other')) warn('"other" is not modelled: the rule holds for owners too');
  return { qualifiers: [...new Set([...inherited, ...own])], rest: words.slice(count) };
}

function skippedBlock([first, second]: readonly Token[], origin: Origin): string {
  const word = first?.text ?? '';
  const name = word === 'profile' || word === 'hat' ? second?.text : /^\^(.*)/s.exec(word)?.[1];
  if (name !== undefined) return `the child profile ${quote(name)} is not modelled`;
  throw new InputError(`${quote(word)} cannot open a block inside a profile`, origin);
}

function readRule(rule: RuleText, into: ProfileRules): void {
  const [first, second] = rule.tokens;
  if (!first) throw new InputError('this rule is empty', rule.origin);
  const reader = READERS.get(first.text.toLowerCase());
  if (reader) return reader({ ...rule, tokens: rule.tokens.slice(1) }, into);
  const leadingMode = /^[rwalkmixpcu]+$/i.test(first.text) && second && isPath(second.text);
  if (isPath(first.text) || leadingMode) return readFile(rule, into);
  const hint = first.text.includes('/') ? '; a path must start with "/"' : '';
  const keywords = [...READERS.keys(), ...QUALIFIERS];
  throw new InputError(unknownWord('rule', first.text, keywords) + hint, rule.origin);
}

function readFile(rule: RuleText, into: ProfileRules): void {
  const tokens = rule.tokens.length > 0 ? rule.tokens : [{ text: EVERY_FILE }, { text: 'rwlkmix' }];
  into.files.push(readFileRule({ ...rule, tokens }));
}

function readCapabilities({ effect, tokens, origin }: RuleText, into: ProfileRules): void {
  for (const word of tokens.length > 0 ? tokens.map(({ text }) => text) : CAPABILITIES) {
    const capability = parseCapability(word);
    if (!capability) {
      const names = CAPABILITIES.map((name) => name.slice('CAP_'.length).toLowerCase());
      throw new InputError(unknownWord('capability', word, names), origin);
    }
    into.capabilities.push({ effect, capability, origin });
  }
}

/** Linux 6.1 has no finer mediation, so apparmor_parser makes a network rule of it too. */
function readUnix(rule: RuleText, into: ProfileRules): void {
  into.network.push(...readNetworkRule({ ...rule, tokens: [{ text: 'unix' }, ...rule.tokens] }));
}

function readAll(rule: RuleText, into: ProfileRules): void {
  if (rule.tokens[0]) throw unexpected(rule.tokens[0], rule.origin);
  for (const kind of ['file', 'capability', 'network', 'mount', 'umount', 'pivot_root']) {
    READERS.get(kind)?.(rule, into);
  }
}

/** Checks enough of the rule to notice that a missing comma has joined the next one to it. */
function skip(kind: string): Reader {
  return (rule) => {
    const stray = splitConditions(rule.tokens).rest.find(
      ({ text }) =>
        READERS.has(text) || QUALIFIERS.includes(text) || (isPath(text) && kind !== 'mqueue'),
    );
    if (stray) throw unexpected(stray, rule.origin);
    rule.warn(`${kind} rules are not modelled`);
  };
}
