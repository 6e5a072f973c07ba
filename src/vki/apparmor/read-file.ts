/** Reads AppArmor's file and link rules. */
import { Access, type AccessMask } from '../../abi/access.js';
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { parseLetters } from '../policy/letters.js';
import type { FileRule } from '../policy/policy.js';
import { type RuleText, unexpected } from './rule.js';
import { isPath } from './scanner.js';

const EXEC_MODE = /([pc][iu]?|[iu])x/gi;

/** `/path rw`, `rw /path`, and either with `-> target`. */
export function readFileRule(rule: RuleText): FileRule {
  const { effect, owner, origin } = rule;
  const [first, second, arrow, target, extra] = rule.tokens;
  if (!first || !second) {
    throw new InputError('a file rule needs a path and permissions, as in "/etc/hosts r,"', origin);
  }
  if (arrow && (arrow.text !== '->' || !target)) throw unexpected(arrow, origin);
  if (extra) throw unexpected(extra, origin);
  const [word, mode] = isPath(first.text) ? [first.text, second.text] : [second.text, first.text];
  const path = rule.glob(word);
  if (!/^[/{]/.test(path)) throw new InputError(`${quote(path)} is not an absolute path`, origin);
  const access = readMode(mode, rule);
  if (target && access & Access.LINK) {
    rule.warn("a link rule's target is not modelled: the rule holds for links to any file");
  }
  return { path, effect, access, owner, origin };
}

/** `link [subset] /name -> /target` */
export function readLinkRule(rule: RuleText): FileRule {
  const tokens = rule.tokens.filter(({ text }) => text !== 'subset');
  return readFileRule({ ...rule, tokens: [{ text: 'l' }, ...tokens] });
}

function readMode(mode: string, rule: RuleText): AccessMask {
  const transitions = [...mode.matchAll(EXEC_MODE)].map(([text]) => text.toLowerCase());
  const access = parseLetters(mode.replace(EXEC_MODE, 'x'));
  if (!access) {
    const reason = `bad permissions ${quote(mode)}; expected letters of r, w, a, l, k, m and ix, px, cx or ux`;
    throw new InputError(reason, rule.origin);
  }
  if (rule.effect === 'deny') return access;
  if (access & Access.EXEC && transitions.length === 0) {
    rule.warn('apparmor_parser refuses a bare x outside a deny rule; it is read as ix');
  }
  if (transitions.some((transition) => transition !== 'ix')) {
    rule.warn('px, cx and ux transitions are not modelled: the program stays under this profile');
  }
  // apparmor_parser adds m to every rule that inherits.
  return transitions.some((text) => text.includes('i')) ? access | Access.MMAP_EXEC : access;
}
