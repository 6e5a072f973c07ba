/** Reads an AppArmor profile as file, network, mount and capability rules. */
import { CAPABILITIES, type Capability } from '../../abi/capabilities.js';
import { InputError, type Origin, type Warning } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { chooseProfile } from '../policy/choose.js';
import { escapeGlob } from '../policy/glob.js';
import { EVERY_ACCESS } from '../policy/letters.js';
import type { FileRule, Policy, RuleSet } from '../policy/policy.js';
import { type Clause, parseAppArmor } from './parse.js';
import { unexpected } from './rule.js';
import { EVERY_FILE, type ProfileRules, readRules } from './rules.js';
import { isPath } from './scanner.js';

export interface AppArmorPolicy extends Pick<Policy, 'files' | 'network' | 'mounts'> {
  /** The capabilities that the profile refuses, each with the line that does. */
  readonly withheld: Partial<Record<Capability, Origin>>;
}

interface Profile {
  readonly name: string;
  readonly flags: readonly string[];
  readonly body: readonly Clause[];
  readonly origin: Origin;
}

const LENIENT_FLAGS = ['complain', 'unconfined', 'default_allow'];
/** Flags that change no verdict in a container whose root is the root of its paths. */
const NEUTRAL_FLAGS = ['enforce', 'attach_disconnected', 'mediate_deleted'];
const MAX_ALIASES = 64;

/** Whether a text is in AppArmor's language, going by its first word outside comments. */
export function looksLikeAppArmor(text: string): boolean {
  const start = /^[^\S\n]{0,200}(?:#include[ \t<"]|[^#\s])/m.exec(text);
  const head = start ? text.slice(start.index, start.index + 400).trimStart() : '';
  return /^(#?include[\s<"]|(abi|alias|profile)\s|(audit|deny|owner|capability|network) +[\w/@"]|"?(@\{|\/[^/*]|\/\*\*?\s.*\{))/i.test(
    head,
  );
}

/** `name` picks one of several profiles in the file. */
export function importAppArmor(
  source: { text: string; file: string; name?: string | undefined },
  warnings: Warning[],
): AppArmorPolicy {
  const { clauses, variables, approximated } = parseAppArmor(source.text, source.file, warnings);
  const profile = chooseProfile(clauses.flatMap(readHeader), source.name, warnings);
  if (!profile) throw new InputError('has no AppArmor profile in it', { file: source.file });
  variables.set('profile_name', [escapeGlob(profile.name)]);
  const written = profile.flags.includes('unconfined') ? [] : profile.body;
  const rules = readRules(written, variables, warnings);
  const lenient = readFlags(profile, warnings);

  const ruleSet = <Rule>(list: readonly Rule[], open: boolean): RuleSet<Rule> => ({
    default: open || lenient ? 'allow' : 'deny',
    defaultOrigin: profile.origin,
    rules: list,
  });
  // A rule that allows everything becomes the default, so that only the denials mark inodes.
  const listedFiles = rules.files.filter((rule) => !allowsEveryFile(rule));
  const listedSockets = rules.network.filter((rule) => !allowsAll(rule));
  const blanketMounts = rules.mounts.filter(allowsAll);
  const mountsOpen = new Set(blanketMounts.map(({ operation }) => operation)).size === 3;
  const files = ruleSet(withAliases(listedFiles, clauses), listedFiles.length < rules.files.length);
  for (const { name, origin } of files.default === 'deny' ? approximated : []) {
    const message = `<${name}> is not beside the profile, so a built-in approximation stands in`;
    warnings.push({ message, origin });
  }
  return {
    files,
    network: ruleSet(listedSockets, listedSockets.length < rules.network.length),
    mounts: ruleSet(
      rules.mounts.filter((rule) => !(mountsOpen && allowsAll(rule))),
      mountsOpen,
    ),
    withheld: withheldCapabilities(rules, lenient ? undefined : profile.origin),
  };
}

function readHeader({ tokens, body, origin }: Clause): Profile[] {
  const [first, second] = tokens;
  const word = first?.text.toLowerCase() ?? '';
  if (!body) {
    if (word !== 'abi' && word !== 'alias') {
      throw new InputError('this rule is outside any profile', origin);
    }
    return [];
  }
  const name = word === 'profile' ? second?.text : isPath(word) ? first?.text : undefined;
  if (name === undefined) throw new InputError('expected "profile NAME {"', origin);
  const flags = tokens.flatMap(({ list }, index) =>
    tokens[index - 2]?.text === 'xattrs' ? [] : (list ?? []),
  );
  return [{ name, flags: flags.map((flag) => flag.toLowerCase()), body, origin }];
}

/** Whether the profile allows what no rule mentions. */
function readFlags({ flags, origin }: Profile, warnings: Warning[]): boolean {
  for (const flag of flags.filter((each) => !NEUTRAL_FLAGS.includes(each))) {
    const message = LENIENT_FLAGS.includes(flag)
      ? `the profile is in ${flag} mode, so it allows whatever it does not mention`
      : `the profile flag ${quote(flag)} is not modelled`;
    warnings.push({ message, origin });
  }
  return flags.some((flag) => LENIENT_FLAGS.includes(flag));
}

function allowsEveryFile({ effect, path, access, owner }: FileRule): boolean {
  return effect === 'allow' && path === EVERY_FILE && access === EVERY_ACCESS && !owner;
}

function allowsAll(rule: { effect: string }): boolean {
  const narrowing = ['family', 'type', 'fstype', 'source', 'target', 'options'];
  return rule.effect === 'allow' && !narrowing.some((key) => key in rule);
}

/** `alias /usr/ -> /mnt/usr/,` repeats each rule under /usr/ for the other place. */
function withAliases(rules: readonly FileRule[], clauses: readonly Clause[]): FileRule[] {
  const aliases = clauses.filter(({ tokens, body }) => !body && tokens[0]?.text === 'alias');
  const copies = aliases.flatMap(({ tokens: [, from, arrow, to, extra], origin }, index) => {
    if (extra) throw unexpected(extra, origin);
    if (!from || arrow?.text !== '->' || !to) {
      throw new InputError('expected "alias FROM -> TO,"', origin);
    }
    if (index >= MAX_ALIASES) {
      throw new InputError(`more than the limit of ${MAX_ALIASES} aliases`, origin);
    }
    return rules
      .filter(({ path }) => path.startsWith(from.text))
      .map((rule) => ({ ...rule, path: escapeGlob(to.text) + rule.path.slice(from.text.length) }));
  });
  return [...rules, ...copies];
}

function withheldCapabilities(
  { capabilities }: ProfileRules,
  unmentioned: Origin | undefined,
): AppArmorPolicy['withheld'] {
  const withheld: AppArmorPolicy['withheld'] = {};
  for (const name of CAPABILITIES) {
    const rules = capabilities.filter(({ capability }) => capability === name);
    const origin =
      rules.length > 0 ? rules.find(({ effect }) => effect === 'deny')?.origin : unmentioned;
    if (origin) withheld[name] = origin;
  }
  return withheld;
}
