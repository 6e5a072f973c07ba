/** Undoes an archive's compression, which is told by content, not by name. */
import { mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../file-error.js';
import type { Budget } from './budget.js';
import { Extent } from './extent.js';

const CHUNK = 2 ** 20;
const GZIP = '1f8b08';
/** Magic numbers of the formats that Node 20 cannot unpack. */
const UNSUPPORTED = {
  zstd: /^28b52ffd/,
  xz: /^fd377a585a00/,
  bzip2: /^425a68..314159/,
  zip: /^504b0304/,
};

export async function decompress(archive: Extent, budget: Budget): Promise<Extent> {
  const magic = archive.read(0, 8).toString('hex');
  if (magic.startsWith(GZIP)) return gunzip(archive, budget);
  const [format] = Object.entries(UNSUPPORTED).find(([, pattern]) => pattern.test(magic)) ?? [];
  if (format) {
    archive.fail(`is compressed with ${format}, which is not supported; use gzip or none`);
  }
  return archive;
}

/** Into a file without a name, since contents are read later, at random, and may not fit in memory. */
async function gunzip(archive: Extent, budget: Budget): Promise<Extent> {
  const [{ createGunzip }, { Readable }] = await Promise.all([
    import('node:zlib'),
    import('node:stream'),
  ]);
  const inflated = createGunzip({ chunkSize: CHUNK });
  Readable.from(chunksOf(archive), { objectMode: false })
    .on('error', (error) => inflated.destroy(error))
    .pipe(inflated);
  try {
    const fd = openNameless();
    const scratch = Extent.of(fd, Infinity, archive.name);
    let size = 0;
    for await (const chunk of inflated as AsyncIterable<Buffer>) {
      budget.countUnpacked(chunk.length);
      writeFileSync(fd, chunk);
      size += chunk.length;
    }
    return scratch.slice(0, size);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code?.startsWith('Z_')) archive.fail(`is a damaged gzip file: ${message}`, error);
    throw fileError(error, tmpdir());
  }
}

function* chunksOf(extent: Extent): Generator<Buffer> {
  for (let offset = 0; offset < extent.size; offset += CHUNK) yield extent.read(offset, CHUNK);
}

function openNameless(): number {
  const folder = mkdtempSync(join(tmpdir(), 'vkernel-'));
  try {
    return openSync(join(folder, 'layer'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
