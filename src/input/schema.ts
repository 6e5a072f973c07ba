/** Checks a document against one of the JSON Schemas in schemas/. */
import type { Document } from './document.js';
import { foldCase } from './schema-case.js';
import { describeBestError } from './schema-message.js';
import { validatorFor } from './validators.js';

/**
 * A copy of the document's value, with keys and words in the letter case of
 * `schemas/NAME.schema.json`. Throws one `InputError` when it does not fit.
 */
export function validate<T>(document: Document, name: string): T {
  const file = `${name}.schema.json`;
  const validator = validatorFor(file);
  if (!validator) throw new Error(`There is no schemas/${file}`);
  const value = foldCase(document, file);
  if (validator(withoutBigints(value))) return value as T;
  const { path, reason } = describeBestError(validator.errors ?? []);
  return document.fail(path, reason);
}

/** ajv knows only numbers. A rounded one is as good for checking the type. */
function withoutBigints(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutBigints);
  return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, withoutBigints(v)]));
}
