/** Reads AppArmor's network rules. */
import { AF_INET, AF_INET6 } from '../../abi/constants/net.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import type { NetworkRule } from '../policy/policy.js';
import { FAMILY_NAMES, parseFamily, SOCKET_TYPES } from '../policy/socket-names.js';
import { type RuleText, splitConditions, unexpected } from './rule.js';

/** The kernel sees only the socket type that a protocol implies. */
const PROTOCOLS = new Map(Object.entries({ tcp: 'stream', udp: 'dgram', icmp: 'raw' }));
const PERMISSIONS = `create bind listen accept connect shutdown getattr setattr getopt setopt send
  receive r w rw read write`.split(/\s+/);

export function readNetworkRule(rule: RuleText): NetworkRule[] {
  const { effect, origin } = rule;
  const { conditions, rest } = splitConditions(rule.tokens);
  const words = rest.filter(({ text, list }) => !list && !PERMISSIONS.includes(text));
  if (conditions.length > 0 || words.length < rest.length) {
    const outcome = effect === 'allow' ? 'allows every such socket' : 'is left out';
    rule.warn(`only a socket's family and type are modelled, so a finer ${effect} rule ${outcome}`);
    if (effect === 'deny') return [];
  }
  const family = words[0] && parseFamily(words[0].text);
  const [kind, extra] = words.slice(family === undefined ? 0 : 1);
  if (extra) throw unexpected(extra, origin);
  const word = kind?.text.toLowerCase();
  const type = word === undefined ? undefined : SOCKET_TYPES.get(PROTOCOLS.get(word) ?? word);
  if (word !== undefined && type === undefined) {
    const known = [...FAMILY_NAMES, ...SOCKET_TYPES.keys(), ...PROTOCOLS.keys()];
    throw new InputError(unknownWord('socket family or type', word, known), origin);
  }
  const impliesInternet = family === undefined && PROTOCOLS.has(word ?? '');
  return (impliesInternet ? [AF_INET, AF_INET6] : [family]).map((each) => ({
    effect,
    ...(each !== undefined && { family: each }),
    ...(type !== undefined && { type }),
    origin,
  }));
}
