/** `npm run build`: the binaries, the library and its types. `--binaries` builds only the first. */
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildBinaries } from './build/binaries.js';
import { embeddedAttacks } from './build/attacks.js';
import { precomputedConstants } from './build/constants.js';
import { inlineValidators } from './build/validators.js';

const everything = !process.argv.includes('--binaries');
rmSync(everything ? 'dist' : 'dist/cache', { recursive: true, force: true });
await buildBinaries();
if (everything) await buildLibrary();

async function buildLibrary(): Promise<void> {
  await build({
    entryPoints: ['src/index.ts'],
    outfile: 'dist/index.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    plugins: [inlineValidators, precomputedConstants, embeddedAttacks],
  });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
}
