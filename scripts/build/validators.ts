/** Puts ajv's generated code in the place of src/input/validators.ts. */
import { createRequire } from 'node:module';
import standalone from 'ajv/dist/standalone/index.js';
import type { Plugin } from 'esbuild';
import { compiler, schemas } from '../../src/input/validators.js';

export const precompiledValidators: Plugin = {
  name: 'precompiled-validators',
  setup(bundler) {
    // The generated code needs a few small helpers, which are bundled even where packages are not.
    bundler.onResolve({ filter: /^(ajv\/dist\/runtime\/|fast-deep-equal$)/ }, ({ path }) => ({
      path: createRequire(import.meta.resolve('ajv')).resolve(path),
    }));
    bundler.onLoad({ filter: /src[\\/]input[\\/]validators\.ts$/ }, () => ({
      contents: generate(),
    }));
  },
};

function generate(): string {
  const names = Object.keys(schemas).map((file, index) => [`validator${index}`, file] as const);
  const exported = standalone.default(compiler, Object.fromEntries(names));
  return `${exported}
    export const schemas = ${JSON.stringify(schemas)};
    const validators = { ${names.map(([name, file]) => `'${file}': ${name}`).join()} };
    export const validatorFor = (file) => validators[file];`;
}
