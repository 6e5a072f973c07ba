/** Reads the `files:`, `network:` and `mounts:` sections of a vKI. */
import type { Document } from '../../input/document.js';
import { quote, unknownWord } from '../../input/suggest.js';
import { parseGlob } from '../policy/glob.js';
import { parseLetters } from '../policy/letters.js';
import { ANY_OPTIONS, MOUNT_OPTION_NAMES, parseMountOption } from '../policy/mount-options.js';
import { ruleOrigin } from '../policy/origin.js';
import type { FileRule, MountRule, NetworkRule, RuleSet } from '../policy/policy.js';
import { FAMILY_NAMES, parseFamily, SOCKET_TYPES } from '../policy/socket-names.js';
import type {
  FileRuleConfig,
  MountRuleConfig,
  NetworkRuleConfig,
  RuleSetConfig,
} from './config.js';

const MEANINGLESS_KEYS = {
  mount: [],
  umount: ['source', 'fstype', 'options', 'optional'],
  pivot_root: ['fstype', 'options', 'optional'],
};

export function readRuleSet<Config, Rule>(
  section: Document,
  config: RuleSetConfig<Config> | undefined,
  read: (item: Document, rule: Config) => Rule | Rule[],
): RuleSet<Rule> {
  return {
    default: config?.default ?? 'allow',
    defaultOrigin: ruleOrigin(section, ['default']),
    rules: (config?.rules ?? []).flatMap((rule, index) => read(section.at(['rules', index]), rule)),
  };
}

export function readFileRule(item: Document, config: FileRuleConfig): FileRule[] {
  const { path, owner = false } = config;
  if (!/^\{*\//.test(path) && !/^\{,\//.test(path)) {
    item.fail(['path'], `${quote(path)} is not an absolute path; start it with "/"`);
  }
  if (/\/\.\.?(\/|$)/.test(path)) {
    item.fail(['path'], 'rules see resolved paths, so one with "." or ".." in it never matches');
  }
  parseGlob(path, item.originOf(['path']));
  return (['allow', 'deny'] as const).flatMap((effect) => {
    const letters = config[effect];
    if (letters === undefined) return [];
    const access =
      parseLetters(letters.replace(/ix/i, 'x')) ??
      item.fail(
        [effect],
        `bad access ${quote(letters)}; expected letters of r, w, a, x, m, l and k`,
      );
    return { path, effect, access, owner, origin: ruleOrigin(item) };
  });
}

export function readNetworkRule(
  item: Document,
  { action, family, type }: NetworkRuleConfig,
): NetworkRule {
  const readFamily = (name: string): number =>
    parseFamily(name) ?? item.fail(['family'], unknownWord('family', name, FAMILY_NAMES));
  return {
    effect: action,
    ...(family && { family: readFamily(family) }),
    ...(type && { type: SOCKET_TYPES.get(type) }),
    origin: ruleOrigin(item),
  };
}

export function readMountRule(item: Document, config: MountRuleConfig): MountRule {
  const { action, operation = 'mount', options, optional, ...globs } = config;
  for (const [key, glob] of Object.entries(globs)) parseGlob(glob, item.originOf([key]));
  for (const key of MEANINGLESS_KEYS[operation]) {
    if (key in config) item.fail([key], `a rule for ${operation} takes no ${key}`);
  }
  const rule = { effect: action, operation, ...globs, origin: ruleOrigin(item) };
  if (!options && !optional) return rule;
  const required = readFlags(item.at(['options']), options ?? [], false);
  const free = optional?.includes('any')
    ? ANY_OPTIONS
    : readFlags(item.at(['optional']), optional ?? [], true);
  return { ...rule, options: { required, optional: free & ~required } };
}

/** `rw` and its like set no flag, but among the optional ones they free it. */
function readFlags(list: Document, words: readonly string[], eitherWay: boolean): number {
  return words.reduce((all, word, index) => {
    const { flags, set } =
      parseMountOption(word) ??
      list.fail([index], unknownWord('mount flag', word, MOUNT_OPTION_NAMES));
    return set || eitherWay ? all | flags : all;
  }, 0);
}
