/** Bundles each binary into one script, in the form that src/cli/launch.ts loads. */
import { createHash } from 'node:crypto';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import type { BinaryName } from '../../src/cli/binary.js';
import type { BundleHeader } from '../../src/cli/launch.js';
import { writeFileAtomic } from '../../src/output/atomic-file.js';
import { BINARIES, commandFiles } from './commands.js';
import { lazyOclif } from './lazy-oclif.js';
import { precompiledValidators } from './validators.js';

const COMMON = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
} satisfies BuildOptions;

export async function buildBinaries(): Promise<void> {
  await build({ ...COMMON, entryPoints: ['src/cli/launch.ts'], outfile: 'dist/launch.cjs' });
  await Promise.all(BINARIES.map(buildBinary));
}

async function buildBinary(name: BinaryName): Promise<void> {
  const files = commandFiles(name);
  const loaders = files.map(
    ([id, path]) => `${JSON.stringify(id)}: () => import(${JSON.stringify(path)})`,
  );
  const contents = `
    import { main } from './src/cli/main.ts';
    const binary = { name: '${name}', version: '${manifest.version}', commands: { ${loaders.join()} } };
    export default (argv) => main(binary, argv);`;
  const { outputFiles } = await build({
    ...COMMON,
    stdin: { contents, resolveDir: '.' },
    write: false,
    // Cached code cannot use import(): Node's modules are required, and packages go by importPackage.
    supported: { 'dynamic-import': false },
    // oclif asks for it only to load plugins written in TypeScript.
    external: ['typescript'],
    plugins: [precompiledValidators, lazyOclif, unbundledLazyPackages],
  });
  const code = `(function (require, importPackage, module) {\n${outputFiles[0]?.text}})`;
  const header: BundleHeader = {
    hash: createHash('sha256').update(code).digest('hex').slice(0, 16),
    commands: files.map(([id]) => id),
  };
  writeFileAtomic(`dist/${name}.bundle.js`, `//${JSON.stringify(header)}\n${code}\n`);
}

/**
 * A package that the source loads with `await import()` is large and seldom needed, so it stays in
 * node_modules. Its stand-in exports `then`, which makes the `await` yield the real package.
 */
const unbundledLazyPackages: Plugin = {
  name: 'unbundled-lazy-packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ kind, path }) =>
      kind === 'dynamic-import' && !path.startsWith('node:')
        ? { path, namespace: 'lazy' }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `export const then = (...handlers) => importPackage('${path}').then(...handlers);`,
    }));
  },
};
