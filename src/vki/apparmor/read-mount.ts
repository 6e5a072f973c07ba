/** Reads AppArmor's mount, remount, umount and pivot_root rules. */
import { MS_REMOUNT } from '../../abi/constants/mount.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { MOUNT_OPTION_NAMES, parseMountOption } from '../policy/mount-options.js';
import type { MountRule } from '../policy/policy.js';
import { mountPatterns, spillsOver, SPLIT_WARNING } from './mount-patterns.js';
import { type Condition, type RuleText, splitConditions, unexpected } from './rule.js';

const KEYS = ['fstype', 'vfstype', 'options', 'option', 'oldroot'];

export function readMountRule(
  keyword: MountRule['operation'] | 'remount',
  rule: RuleText,
): MountRule[] {
  const { effect, origin } = rule;
  const { conditions, rest } = splitConditions(rule.tokens);
  const unknown = conditions.find(({ key }) => !KEYS.includes(key));
  if (unknown) throw new InputError(unknownWord('mount condition', unknown.key, KEYS), origin);
  const valuesOf = (suffix: string): string[] =>
    conditions.filter(({ key }) => key.endsWith(suffix)).flatMap(({ values }) => values);

  const before = rest[0]?.text === '->' ? undefined : rest.shift()?.text;
  const [arrow, after, extra] = rest;
  if (arrow && (arrow.text !== '->' || !after)) throw unexpected(arrow, origin);
  if (extra) throw unexpected(extra, origin);
  if (after && keyword !== 'mount') {
    rule.warn(`what follows "->" in a ${keyword} rule is not modelled`);
  }
  const [source, target] =
    keyword === 'mount' ? [before, after?.text] : [valuesOf('oldroot')[0], before];
  const types = valuesOf('fstype');
  const fstype = types.length > 1 ? `{${types.join(',')}}` : types[0];

  const base: MountRule = {
    effect,
    operation: keyword === 'remount' ? 'mount' : keyword,
    ...(fstype && { fstype: rule.glob(fstype) }),
    ...(source && { source: rule.glob(source) }),
    ...(target && { target: rule.glob(target) }),
    origin,
  };
  const given = conditions.filter(({ key }) => key.startsWith('option'));
  if (given.length === 0 && keyword !== 'remount') return [base];
  const flags = readFlags(given, rule);
  // In a remount rule no flag is optional: without options it is for a remount with no other flag.
  const [set, clear] =
    keyword === 'remount' ? [flags.set | MS_REMOUNT, 0] : [flags.set, flags.clear];
  const patterns = mountPatterns(set, clear, base);
  if (spillsOver(set & ~clear, patterns)) rule.warn(`${SPLIT_WARNING}, and it is read so`);
  // Only words that are not modelled, such as a filesystem's own options.
  if ((set | clear) === 0) return [{ ...base, options: { required: 0, optional: 0 } }];
  if (patterns.length === 0) {
    rule.warn('apparmor_parser refuses this rule, which can match no mount');
  }
  return patterns.map((options) => ({ ...base, options }));
}

/** The parser merges all of a rule's options. `options in` names a flag as both set and clear. */
function readFlags(given: readonly Condition[], rule: RuleText): { set: number; clear: number } {
  let [set, clear] = [0, 0];
  for (const { operator, values } of given) {
    for (const word of values) {
      const option = parseMountOption(word);
      if (!option) {
        rule.warn(`not modelled: ${unknownWord('mount flag', word, MOUNT_OPTION_NAMES)}`);
        continue;
      }
      if (option.set || operator === 'in') set |= option.flags;
      if (!option.set || operator === 'in') clear |= option.flags;
    }
  }
  return { set, clear };
}
