/** Keeps out of a binary's bundle the packages that most runs never use. */
import { createRequire } from 'node:module';
import type { Plugin } from 'esbuild';

/** Imported statically, but each in a bundle of its own that loads when an export is first read. */
export const DEFERRED: Readonly<Record<string, string>> = {
  memfs: 'memfs',
  '@oclif/core/help': 'oclif-help',
};

export const deferredPackages: Plugin = {
  name: 'deferred-packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ kind, path }) => {
      if (Object.hasOwn(DEFERRED, path)) return { path, namespace: 'deferred' };
      const isLazy = kind === 'dynamic-import' && !path.startsWith('node:');
      return isLazy ? { path, namespace: 'unbundled' } : undefined;
    });
    bundler.onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => {
      const names = Object.keys(createRequire(import.meta.url)(path));
      const getters = names.map(
        (name) => `get ${name}() { return loadBundle('${DEFERRED[path]}').${name}; }`,
      );
      return { contents: `module.exports = { ${getters.join()} };` };
    });
    // What the source loads with `await import()` stays in node_modules. Its stand-in exports
    // `then`, which makes the `await` yield the real package.
    bundler.onLoad({ filter: /./, namespace: 'unbundled' }, ({ path }) => ({
      contents: `export const then = (...handlers) => importPackage('${path}').then(...handlers);`,
    }));
  },
};
