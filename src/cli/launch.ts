/**
 * What bin/ runs: loads a binary's bundles through V8's code cache, which Node 20 does not keep by
 * itself. A cache that is missing, stale or unwritable costs only time.
 */
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

/**
 * Commands that also have a bundle to themselves, since loading takes time by the byte. Its names
 * are shortened, so `--debug` takes the binary's bundle, whose stack traces can be read.
 */
export const OWN_BUNDLES: readonly string[] = ['vkrun-run'];

/** The comment on a bundle's first line. */
export interface BundleHeader {
  /** V8 checks only the length of the source, so the cache's name carries its hash. */
  readonly hash: string;
  readonly commands: readonly string[];
}

type Bundle = (
  load: NodeJS.Require,
  importPackage: (name: string) => Promise<unknown>,
  loadBundle: (name: string) => unknown,
  module: { exports?: unknown },
) => void;

const loaded = new Map<string, unknown>();
/** By the path that each one's cache should have. */
const uncached = new Map<string, Script>();
let scratch = Buffer.alloc(0);

export async function launch(binary: string): Promise<void> {
  const argv = process.argv.slice(2);
  const own = `${binary}-${argv[0]}`;
  const bundle = loadBundle(OWN_BUNDLES.includes(own) && !argv.includes('--debug') ? own : binary);
  const status = await (bundle as { default(argv: string[]): Promise<number> }).default(argv);
  process.exitCode = status;
  // A cache holds only the functions that have run, so it is made after a run that did its job.
  const worked = status !== 2 && !argv.some((word) => /^(-h|--help|help)$/.test(word));
  if (worked) for (const [path, script] of uncached) writeCache(path, script);
  // With nothing left to wait for, this spares Node taking its heap apart.
  if (process.getActiveResourcesInfo().length === 0) process.exit();
}

function loadBundle(name: string): unknown {
  if (loaded.has(name)) return loaded.get(name);
  const filename = `${__dirname}/bundles/${name}.js`;
  // Bundles are ASCII, which this reads fastest.
  const source = readBorrowed(filename).toString('latin1');
  const header = JSON.parse(source.slice('//'.length, source.indexOf('\n'))) as BundleHeader;
  const command = process.argv.find((word) => header.commands.includes(word));
  const key = [name, command, header.hash, process.version, process.arch].join('-');
  const cachePath = `${__dirname}/cache/${key}`;
  const cachedData = readCache(cachePath);
  const script = new Script(source, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) uncached.set(cachePath, script);
  const module: Parameters<Bundle>[3] = {};
  (script.runInThisContext() as Bundle)(require, (id) => import(id), loadBundle, module);
  loaded.set(name, module.exports);
  return module.exports;
}

function readCache(path: string): Buffer | undefined {
  try {
    return readBorrowed(path);
  } catch {
    return undefined;
  }
}

/** The file's bytes, until the next call. Touching fresh memory costs more than reading into it. */
function readBorrowed(path: string): Buffer {
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    if (size > scratch.length) scratch = Buffer.allocUnsafeSlow(2 * size);
    return scratch.subarray(0, readSync(fd, scratch, 0, size, 0));
  } finally {
    closeSync(fd);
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
