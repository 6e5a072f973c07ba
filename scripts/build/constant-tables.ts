/**
 * src/abi/constant-value.ts imports whole modules of constants, to look them up by name. A bundler
 * builds such a namespace from one getter a constant, thousands in all; plain tables load far faster.
 */
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Plugin } from 'esbuild';

const NAMESPACE_IMPORT = /^import \* as (\w+) from '(\.\/constants\/[\w-]+\.js)';$/gm;

export const constantTables: Plugin = {
  name: 'constant-tables',
  setup(bundler) {
    bundler.onLoad({ filter: /abi[\\/]constant-value\.ts$/ }, async ({ path }) => {
      let contents = readFileSync(path, 'utf8');
      for (const [line, name, specifier = ''] of contents.matchAll(NAMESPACE_IMPORT)) {
        const constants: object = await import(new URL(specifier, pathToFileURL(path)).href);
        const entries = Object.entries(constants).map(([key, value]) => `${key}: ${literal(key, value)}`);
        contents = contents.replace(line, `const ${name} = { ${entries.join()} };`);
      }
      return { contents, loader: 'ts' };
    });
  },
};

function literal(name: string, value: unknown): string {
  if (typeof value === 'number') return String(value);
  if (typeof value === 'bigint') return `${value}n`;
  throw new Error(`${name} in src/abi/constants/ is not a number`);
}
