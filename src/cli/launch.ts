/**
 * What bin/ runs: loads a binary's bundle through V8's code cache, which Node 20 does not keep by
 * itself. A cache that is missing, stale or unwritable costs only time.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

/** The comment on a bundle's first line. */
export interface BundleHeader {
  /** V8 checks only the length of the source, so the cache's name carries its hash. */
  readonly hash: string;
  readonly commands: readonly string[];
}

type Bundle = (
  load: NodeJS.Require,
  importPackage: (name: string) => Promise<unknown>,
  module: { exports?: { default: (argv: string[]) => Promise<number> } },
) => void;

export async function launch(binary: string): Promise<void> {
  const argv = process.argv.slice(2);
  const filename = `${__dirname}/${binary}.bundle.js`;
  const source = readFileSync(filename, 'utf8');
  const header = JSON.parse(source.slice('//'.length, source.indexOf('\n'))) as BundleHeader;
  // A cache holds the functions that had run when it was made, so each command has its own.
  const command = argv.find((word) => header.commands.includes(word));
  const key = [binary, command, header.hash, process.version, process.arch].join('-');
  const cachePath = `${__dirname}/cache/${key}`;
  const cachedData = readCache(cachePath);
  const script = new Script(source, { filename, cachedData });
  const module: Parameters<Bundle>[2] = {};
  (script.runInThisContext() as Bundle)(require, (name) => import(name), module);
  const status = await module.exports?.default(argv);
  process.exitCode = status;
  const didItsJob =
    command !== undefined && status !== 2 && !argv.some((word) => /^(-h|--help|help)$/.test(word));
  if (didItsJob && (!cachedData || script.cachedDataRejected)) writeCache(cachePath, script);
}

function readCache(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function writeCache(path: string, script: Script): void {
  const temporary = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    // Learn that the folder is read-only before paying for the cache.
    writeFileSync(temporary, '', { mode: 0o644 });
    try {
      writeFileSync(temporary, script.createCachedData());
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch {
    // The next start compiles from source, as this one did.
  }
}
