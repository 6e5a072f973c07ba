/** One AppArmor rule, after its qualifiers, as the reader of each kind of rule gets it. */
import { InputError, type Origin } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import type { Token } from './scanner.js';

export interface RuleText {
  readonly effect: 'allow' | 'deny';
  readonly owner: boolean;
  /** What follows the keyword. */
  readonly tokens: readonly Token[];
  readonly origin: Origin;
  /** Expands a word's variables, and checks it as a glob. */
  glob(word: string): string;
  /** Names something in the rule that the policy cannot hold. */
  warn(message: string): void;
}

/** `key=value`, `key=(a, b)` or `key in (a, b)`. */
export interface Condition {
  readonly key: string;
  readonly operator: '=' | 'in';
  readonly values: readonly string[];
}

/** Separates a rule's conditions from its other tokens. */
export function splitConditions(tokens: readonly Token[]): {
  conditions: Condition[];
  rest: Token[];
} {
  const conditions: Condition[] = [];
  const rest: Token[] = [];
  let skip = 0;
  for (const [index, token] of tokens.entries()) {
    if (skip-- > 0) continue;
    const operator = tokens[index + 1]?.text;
    const value = tokens[index + 2];
    if (value && (operator === '=' || operator === 'in')) {
      conditions.push({ key: token.text, operator, values: value.list ?? [value.text] });
      skip = 2;
    } else rest.push(token);
  }
  return { conditions, rest };
}

export function unexpected({ text }: Token, origin: Origin): InputError {
  return new InputError(`unexpected ${quote(text)}; is a comma missing before it?`, origin);
}
