/** Writes one file of dist/bundles/, in the form that src/cli/launch.ts loads. */
import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { build, type Plugin } from 'esbuild';
import { type BundleHeader, OWN_BUNDLES } from '../../src/cli/launch.js';
import { writeFileAtomic } from '../../src/output/atomic-file.js';

/** `contents` is the entry's source, with imports relative to the project's root. */
export async function writeBundle(
  name: string,
  contents: string,
  plugins: Plugin[],
  commands: string[] = [],
): Promise<void> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    write: false,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    minifyIdentifiers: OWN_BUNDLES.includes(name),
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // Cached code cannot use import(): Node's modules are required, and packages go by importPackage.
    supported: { 'dynamic-import': false },
    // The same code as ES modules, of which only what is used gets bundled.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    plugins,
  });
  // esbuild escapes all but regular expressions and comments.
  const ascii = outputFiles[0]?.text.replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const code = `(function (require, importPackage, loadBundle, module) {"use strict";\n${ascii}})`;
  const hash = createHash('sha256').update(code).digest('hex').slice(0, 16);
  const header: BundleHeader = { hash, commands };
  mkdirSync('dist/bundles', { recursive: true });
  writeFileAtomic(`dist/bundles/${name}.js`, `//${JSON.stringify(header)}\n${code}\n`);
}
