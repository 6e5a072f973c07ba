/** Builds what bin/ runs: the launcher, a bundle for each binary, and the bundles that those load. */
import { build } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import type { BinaryName } from '../../src/cli/binary.js';
import { OWN_BUNDLES } from '../../src/cli/launch.js';
import { writeBundle } from './bundle.js';
import { BINARIES, commandFiles } from './commands.js';
import { embeddedAttacks } from './attacks.js';
import { precomputedConstants } from './constants.js';
import { DEFERRED, deferredPackages } from './deferred.js';
import { lazyOclif } from './lazy-oclif.js';
import { deferredValidators, writeValidatorBundles } from './validators.js';

export async function buildBinaries(): Promise<void> {
  await Promise.all([
    build({
      entryPoints: ['src/cli/launch.ts'],
      outfile: 'dist/launch.cjs',
      platform: 'node',
      format: 'cjs',
    }),
    ...BINARIES.map((binary) => writeBinary(binary, binary, commandFiles(binary))),
    ...BINARIES.flatMap(writeOwnBundles),
    ...Object.entries(DEFERRED).map(([id, name]) =>
      writeBundle(name, `module.exports = require('${id}');`, [lazyOclif]),
    ),
    writeValidatorBundles(),
  ]);
}

function writeOwnBundles(binary: BinaryName): Promise<void>[] {
  return commandFiles(binary)
    .filter(([id]) => OWN_BUNDLES.includes(`${binary}-${id}`))
    .map(([id, path]) => writeBinary(`${binary}-${id}`, binary, [[id, path]]));
}

function writeBinary(name: string, binary: BinaryName, files: [string, string][]): Promise<void> {
  // A lone command is imported statically, which spares each module a lazy wrapper.
  const loaders = files.map(
    ([id, path]) =>
      `'${id}': ${files.length > 1 ? `() => import(${JSON.stringify(path)})` : 'async () => lone'}`,
  );
  const contents = `
    import { main } from './src/cli/main.ts';
    ${files.length === 1 ? `import * as lone from ${JSON.stringify(files[0]?.[1])};` : ''}
    const binary = { name: '${binary}', version: '${manifest.version}', commands: { ${loaders.join()} } };
    export default (argv) => main(binary, argv);`;
  const commands = files.map(([id]) => id);
  return writeBundle(
    name,
    contents,
    [precomputedConstants, embeddedAttacks, deferredValidators, lazyOclif, deferredPackages],
    commands,
  );
}
