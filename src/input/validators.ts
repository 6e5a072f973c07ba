/**
 * The schemas in schemas/ and their validators, compiled on first use. The build puts precompiled
 * code with the same exports in this module's place, so the product never loads ajv's compiler.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { Ajv, type ValidateFunction } from 'ajv';

const FOLDER = new URL('../../schemas/', import.meta.url);

/** The parts of a JSON Schema that this project reads for itself. */
export interface Schema {
  readonly $ref?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly patternProperties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly allOf?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly then?: Schema;
  readonly else?: Schema;
  readonly patternErrorMessage?: string;
}

/** By file name, such as `vki.schema.json`. */
export const schemas: Readonly<Record<string, Schema>> = Object.fromEntries(
  readdirSync(FOLDER)
    .filter((file) => file.endsWith('.schema.json'))
    .map((file) => [file, readSchema(file)]),
);

export const compiler = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  strictNumbers: true,
  inlineRefs: false,
  messages: false,
  validateFormats: false,
  code: { source: true, esm: true },
  schemas: Object.entries(schemas).map(([file, schema]) => ({ ...schema, $id: file })),
});

export function validatorFor(file: string): ValidateFunction | undefined {
  return compiler.getSchema(file);
}

/** Descriptions are for editors, and would be most of what the binaries load. */
function readSchema(file: string): Schema {
  return JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8'), (key, value: unknown) =>
    key === 'description' && typeof value === 'string' ? undefined : value,
  ) as Schema;
}
