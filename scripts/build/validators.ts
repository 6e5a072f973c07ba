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

/** For the library: all validators, inside it. */
export const inlineValidators = replaceValidators(() => {
  const names = FILES.map((file, index) => [`validator${index}`, file] as const);
  return `${standalone.default(compiler, Object.fromEntries(names))}
    const validators = { ${names.map(([name, file]) => `'${file}': ${name}`).join()} };
    export const validatorFor = (file) => validators[file];`;
});

/** For the binaries: each validator in the bundle that `writeValidatorBundles` gave it. */
export const deferredValidators = replaceValidators(
  () => 'export const validatorFor = (file) => loadBundle(file).validator;',
);

export async function writeValidatorBundles(): Promise<void> {
  await Promise.all(
    FILES.map((file) =>
      writeBundle(file, standalone.default(compiler, { validator: file }), [ajvRuntime]),
    ),
  );
}

function replaceValidators(generate: () => string): Plugin {
  // A schema is parsed when it is first asked for.
  const getters = FILES.map(
    (file) =>
      `get '${file}'() { return (parsed['${file}'] ??= JSON.parse(${JSON.stringify(JSON.stringify(schemas[file]))})); }`,
  );
  return {
    name: 'precompiled-validators',
    setup(bundler) {
      ajvRuntime.setup(bundler);
      bundler.onLoad({ filter: /src[\\/]input[\\/]validators\.ts$/ }, () => ({
        contents: `${generate()}\nconst parsed = {}; export const schemas = { ${getters.join()} };`,
      }));
    },
  };
}
