/** Reads AppArmor's mount, remount, umount and pivot_root rules. */
import { MS_REMOUNT } from '../../abi/constants/mount.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { MOUNT_OPTION_NAMES, parseMountOption } from '../policy/mount-options.js';
import type { MountOptions, MountRule } from '../policy/policy.js';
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
  if (after && keyword !== 'mount')
    rule.warn(`what follows "->" in a ${keyword} rule is not modelled`);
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
  const options = readOptions(conditions, rule);
  if (keyword !== 'remount') return options?.map((each) => ({ ...base, options: each })) ?? [base];
  // Without options the parser makes a rule for a remount with no other flag, and not for any.
  return (options ?? [{ required: 0, optional: 0 }]).map(({ required, optional }) => ({
    ...base,
    options: { required: required | MS_REMOUNT, optional: optional & ~MS_REMOUNT },
  }));
}

/** Each `options=` is one exact set of flags. `options in` names flags that may come or go. */
function readOptions(conditions: readonly Condition[], rule: RuleText): MountOptions[] | undefined {
  const exact: number[] = [];
  let optional = 0;
  const given = conditions.filter(({ key }) => key.startsWith('option'));
  for (const { operator, values } of given) {
    let [set, clear] = [0, 0];
    for (const word of values) {
      const option = parseMountOption(word);
      if (!option)
        rule.warn(`not modelled: ${unknownWord('mount flag', word, MOUNT_OPTION_NAMES)}`);
      else if (option.set) set |= option.flags;
      else clear |= option.flags;
    }
    optional |= operator === 'in' ? set | clear : set & clear;
    if (operator === '=') exact.push(set);
  }
  if (given.length === 0) return undefined;
  return (exact.length > 0 ? exact : [0]).map((set) => ({ required: set & ~optional, optional }));
}
