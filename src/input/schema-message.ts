/** Picks, from all that ajv found, the one error that the user should fix first, and words it. */
import type { ErrorObject } from 'ajv';
import type { DocumentPath } from './document.js';
import { quote, unknownWord } from './suggest.js';
import type { Schema } from './validators.js';

/** Keywords from the most telling to the least; `*` is every other. */
const PRIORITY = [
  ...['additionalProperties', 'pattern', 'enum', 'const', '*'],
  ...['required', 'type', 'oneOf', 'anyOf', 'propertyNames', 'if'],
];

const TYPE_NAMES: Readonly<Record<string, string>> = {
  object: 'a mapping',
  array: 'a list',
  string: 'text',
  integer: 'an integer',
  number: 'a number',
  boolean: 'true or false',
  null: 'empty',
};

export function describeBestError(errors: ErrorObject[]): { path: DocumentPath; reason: string } {
  // A misspelt key explains a missing one. Otherwise the alternative that got furthest was meant.
  const start = errors.find(({ keyword }) => keyword === 'additionalProperties') ?? errors[0];
  if (!start) throw new Error('A validator failed without an error');
  const { instancePath } = errors.reduce(
    (best, error) => (error.instancePath.startsWith(`${best.instancePath}/`) ? error : best),
    start,
  );
  const here = errors.filter((error) => error.instancePath === instancePath);
  const best = here.reduce((a, b) => (rank(b) < rank(a) ? b : a));
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const key: string | undefined = best.params.additionalProperty ?? best.propertyName;
  const subject =
    best.propertyName === undefined ? label(path) : `the key ${quote(best.propertyName)}`;
  return { path: key === undefined ? path : [...path, key], reason: word(best, here, subject) };
}

function rank({ keyword }: ErrorObject): number {
  return PRIORITY.indexOf(PRIORITY.includes(keyword) ? keyword : '*');
}

function word(error: ErrorObject, here: ErrorObject[], subject: string): string {
  const { keyword, params, data } = error;
  const schema = error.parentSchema as Schema;
  const all = (name: string): ErrorObject[] => here.filter((other) => other.keyword === name);
  const words = [...all('enum'), ...all('const')].flatMap((other) => other.schema).map(String);
  switch (keyword) {
    case 'additionalProperties':
      return unknownWord('key', params.additionalProperty, Object.keys(schema.properties ?? {}));
    case 'pattern': {
      const rule = schema.patternErrorMessage ?? `must match ${params.pattern}`;
      if (words.length === 0) return `${subject} ${rule}, not ${show(data)}`;
      return `${subject}: ${unknownWord('value', String(data), words)} (any other ${rule})`;
    }
    case 'enum':
    case 'const':
      return typeof data === 'string' && all('enum').length > 0
        ? `${subject}: ${unknownWord('value', data, words)}`
        : `${subject} must be ${either(words)}, not ${show(data)}`;
    case 'required': {
      const choices = isChoice(error) ? all('required').filter(isChoice) : [error];
      const missing = choices.map((choice) => quote(choice.params.missingProperty));
      return `${subject} needs the key ${either(missing)}`;
    }
    case 'type': {
      const types = all('type').flatMap((other) => other.params.type as string | string[]);
      const expected = either(types.map((type) => TYPE_NAMES[type] ?? type));
      return `${subject} must be ${expected}, not ${show(data)}${quotingHint(types, data)}`;
    }
    default:
      return `${subject} ${constraint(error)}`;
  }
}

function quotingHint(types: readonly string[], data: unknown): string {
  if (types.includes('string')) return typeof data === 'object' ? '' : '; put it in quotes';
  const numeric = types.includes('integer') || types.includes('number');
  return numeric && typeof data === 'string' && /^-?\d+$/.test(data) ? '; remove the quotes' : '';
}

function isChoice({ schemaPath }: ErrorObject): boolean {
  return /(any|one)Of\/\d+\/required$/.test(schemaPath);
}

function constraint({ keyword, params, schema, data }: ErrorObject): string {
  switch (keyword) {
    case 'minimum':
    case 'maximum':
    case 'exclusiveMinimum':
    case 'exclusiveMaximum':
      return `must be ${params.comparison} ${params.limit}, not ${show(data)}`;
    case 'multipleOf':
      return `must be a multiple of ${params.multipleOf}, not ${show(data)}`;
    case 'minItems':
    case 'minLength':
    case 'minProperties':
      return params.limit === 1
        ? 'must not be empty'
        : `is too short: the least is ${params.limit}`;
    case 'maxItems':
    case 'maxLength':
    case 'maxProperties':
      return `is too long: the limit is ${params.limit}`;
    case 'uniqueItems':
      return `lists ${show((data as unknown[])[params.i])} twice`;
    case 'dependencies':
      return `needs the key "${params.missingProperty}" beside "${params.property}"`;
    case 'oneOf':
    case 'not': {
      const keys = [schema as Schema | Schema[]].flat().flatMap((branch) => branch.required ?? []);
      if (keys.length > 1) return `takes only one of ${either(keys.map(quote))}`;
      return keys[0] === undefined
        ? 'is not allowed here'
        : `cannot have the key "${keys[0]}" here`;
    }
    default:
      return 'is not allowed here';
  }
}

/** `files.rules[0].path` */
function label(path: readonly string[]): string {
  const steps = path.map((step) => {
    if (/^\d+$/.test(step)) return `[${step}]`;
    return /^\w+$/.test(step) ? `.${step}` : `[${quote(step)}]`;
  });
  return steps.join('').replace(/^\./, '') || 'the document';
}

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (value === null) return 'empty';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a mapping';
  return String(value);
}

function either(choices: readonly string[]): string {
  const unique = [...new Set(choices)];
  const last = unique.pop() ?? '';
  return unique.length > 0 ? `${unique.join(', ')} or ${last}` : last;
}
