/** Puts ajv's generated code in the place of src/input/validators.ts. */
import { createRequire } from 'node:module';
import standalone from 'ajv/dist/standalone/index.js';
import type { Plugin } from 'esbuild';
import { compiler, schemas } from '../../src/input/validators.js';
import { writeBundle } from './bundle.js';

const FILES = Object.keys(schemas);

/** The generated code needs a few small helpers, which are bundled even where packages are not. */
const ajvRuntime: Plugin = {
  name: 'ajv-runtime',
  setup(bundler) {
    bundler.onResolve({ filter: /^(ajv\/dist\/runtime\/|fast-deep-equal$)/ }, ({ path }) => ({
      path: createRequire(import.meta.resolve('ajv')).resolve(path),
    }));
  },
};

/** For the library: all validators and schemas, inside it. */
export const inlineValidators = replaceValidators(() => {
  const names = FILES.map((file, index) => [`validator${index}`, file] as const);
  return `${standalone.default(compiler, Object.fromEntries(names))}
    const validators = { ${names.map(([name, file]) => `'${file}': ${name}`).join()} };
    export const validatorFor = (file) => validators[file];
    export const schemas = ${jsonLiteral(schemas)};`;
});

/** For the binaries: each validator, with its schema, in the bundle that `writeValidatorBundles` gave it. */
export const deferredValidators = replaceValidators(() => {
  const getters = FILES.map((file) => `get '${file}'() { return loadBundle('${file}').schema; }`);
  return `export const validatorFor = (file) => loadBundle(file).validator;
    export const schemas = { ${getters.join()} };`;
});

export async function writeValidatorBundles(): Promise<void> {
  await Promise.all(
    FILES.map((file) => {
      const validator = standalone.default(compiler, { validator: file });
      return writeBundle(
        file,
        `${validator}\nconst whole = ${jsonLiteral(schemas[file])};\nexport { whole as schema };`,
        [ajvRuntime],
      );
    }),
  );
}

function replaceValidators(generate: () => string): Plugin {
  return {
    name: 'precompiled-validators',
    setup(bundler) {
      ajvRuntime.setup(bundler);
      bundler.onLoad({ filter: /src[\\/]input[\\/]validators\.ts$/ }, () => ({
        contents: generate(),
      }));
    },
  };
}

/** V8 parses JSON faster than the same value as code. */
function jsonLiteral(value: unknown): string {
  return `JSON.parse(${JSON.stringify(JSON.stringify(value))})`;
}
