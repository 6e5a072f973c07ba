/** Respells keys and enumerated words in the schema's letter case, before validation. */
import type { Document, DocumentPath } from './document.js';
import { quote } from './suggest.js';
import { type Schema, schemas } from './validators.js';
import { MAX_DEPTH, tooDeep } from './yaml-tree.js';

/** A schema, and the file that its `$ref`s are relative to. */
interface Scoped {
  readonly schema: Schema;
  readonly file: string;
}

/** A copy of the document's value, spelled as the schema in `file` spells it. */
export function foldCase(document: Document, file: string): unknown {
  return fold(document, document.value, [], [follow(file, file)]);
}

function fold(document: Document, value: unknown, path: DocumentPath, from: Scoped[]): unknown {
  if (path.length > MAX_DEPTH) throw tooDeep(document.originOf(path));
  const options = from.flatMap(alternatives);
  if (typeof value === 'string') {
    return respell(
      value,
      options.flatMap(({ schema }) => schema.enum ?? [schema.const]),
    );
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    const items = options.flatMap(({ schema, file }) => scope([schema.items], file));
    return value.map((item, index) => fold(document, item, [...path, index], items));
  }
  const known = options.flatMap(({ schema }) => Object.keys(schema.properties ?? {}));
  const folded = new Map<string, unknown>();
  for (const [written, child] of Object.entries(value)) {
    if (child === undefined) continue;
    const key = respell(written, known);
    const at = [...path, written];
    if (folded.has(key)) document.fail(at, `duplicate key ${quote(key)}, in another letter case`);
    const next = options.flatMap((option) => schemasOfKey(option, key));
    folded.set(key, fold(document, child, at, next));
  }
  return Object.fromEntries(folded);
}

function respell(word: string, choices: readonly unknown[]): string {
  if (choices.includes(word)) return word;
  const lower = word.toLowerCase();
  return (
    choices.find((c): c is string => typeof c === 'string' && c.toLowerCase() === lower) ?? word
  );
}

/** The schema itself, and every other that may apply to the same value. */
function alternatives(scoped: Scoped): Scoped[] {
  const { schema, file } = scoped;
  const { allOf = [], anyOf = [], oneOf = [], $ref } = schema;
  const others = scope([...allOf, ...anyOf, ...oneOf, schema.then, schema.else], file);
  if ($ref !== undefined) others.push(follow($ref, file));
  return [scoped, ...others.flatMap(alternatives)];
}

function schemasOfKey({ schema, file }: Scoped, key: string): Scoped[] {
  const { properties = {}, patternProperties = {}, additionalProperties } = schema;
  if (Object.hasOwn(properties, key)) return scope([properties[key]], file);
  const matching = Object.entries(patternProperties)
    .filter(([pattern]) => new RegExp(pattern, 'u').test(key))
    .map(([, match]) => match);
  return scope(matching.length > 0 ? matching : [additionalProperties], file);
}

function scope(list: readonly (Schema | boolean | undefined)[], file: string): Scoped[] {
  return list.filter((schema) => typeof schema === 'object').map((schema) => ({ schema, file }));
}

function follow(ref: string, base: string): Scoped {
  const [target, pointer = ''] = ref.replace(/^\.\//, '').split('#');
  const file = target || base;
  const steps = pointer.split('/').slice(1);
  const schema = steps.reduce<Schema | undefined>(
    (parent, step) => parent && Reflect.get(parent, step),
    schemas[file],
  );
  if (!schema) throw new Error(`${base} refers to ${ref}, which does not exist`);
  return { schema, file };
}
