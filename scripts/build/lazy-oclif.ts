/**
 * Makes oclif load its modules on first use. As published, importing `Command` also loads its
 * plugin loader, its help and its spinners, which together take longer than a small run.
 */
import { readFileSync } from 'node:fs';
import type { Plugin } from 'esbuild';

/** An import as TypeScript compiles it. Every later use reads a property of the constant. */
const COMPILED_IMPORT = /^const (\w+) = ((?:__import\w+\()?require\("[^"]+"\)\)?);$/gm;

/** Reading `process.stdout` loads Node's streams, and src/output/stdio.ts handles EPIPE itself. */
const EPIPE_HANDLER = /^process\.stdout\.on\('error'.*?^\}\);$/ms;

/** The loaders of plugins and the spinners, which this project never reaches. */
const UNUSED = /@oclif[\\/]core[\\/]lib[\\/](config[\\/](?!util)|module-loader|ux[\\/]action)/;

export const lazyOclif: Plugin = {
  name: 'lazy-oclif',
  setup(bundler) {
    bundler.onLoad({ filter: /@oclif/ }, ({ path }) =>
      UNUSED.test(path)
        ? { contents: `throw new Error('This part of oclif is left out of the bundle');` }
        : undefined,
    );
    bundler.onLoad({ filter: /@oclif[\\/]core[\\/]lib[\\/].*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        .replace(EPIPE_HANDLER, '')
        .replace(
          COMPILED_IMPORT,
          'let $1_loaded; const $1 = new Proxy({}, { get: (_, key) => ($1_loaded ??= $2)[key] });',
        ),
    }));
  },
};
