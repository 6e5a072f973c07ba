/** Opens a root filesystem in any of the forms that people keep one in, told apart by content. */
import { existsSync, openSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { fileError } from '../file-error.js';
import { Budget } from './budget.js';
import { Extent, type StoredNode } from './extent.js';
import { openFolder } from './folder.js';
import type { Image } from './image.js';
import { stackLayers } from './layers.js';
import { findManifests, pickManifest } from './manifest.js';
import { Store } from './store.js';

const MAX_LAYERS = 256;

export interface OpenImageOptions {
  /** Which image of a multi-platform index to take, in OCI's spelling; `amd64` unless given. */
  readonly architecture?: string;
}

/**
 * A folder, a tar, an OCI layout or a `docker save` archive. `PATH:TAG` picks one of several
 * images. Nothing is written to it, and file contents are read only when asked for.
 */
export async function openImage(
  path: string,
  { architecture = 'amd64' }: OpenImageOptions = {},
): Promise<Image> {
  const { file, tag } = splitTag(path);
  const budget = new Budget(file);
  try {
    const isFolder = statSync(file).isDirectory();
    const outer = isFolder ? openFolder(file) : await openArchive(file, budget);
    const store = new Store(outer, file);
    const manifests = findManifests(store);
    if (!manifests) {
      return tag === undefined
        ? { path, root: outer }
        : store.fail('is a plain root filesystem, which has no tags');
    }
    const { layers, config } = pickManifest(store, manifests, tag, architecture);
    if (layers.length > MAX_LAYERS) store.fail(`has more than the limit of ${MAX_LAYERS} layers`);
    const archives = layers.map((layer) => store.extent(layer));
    if (isFolder) {
      for (const node of new Set(layers.map((layer) => store.find(layer)))) {
        budget.countStored(node?.size ?? 0);
      }
    }
    return { path, root: await stackLayers(archives, budget), config };
  } catch (error) {
    throw fileError(error, file);
  }
}

function openArchive(file: string, budget: Budget): Promise<StoredNode> {
  const stats = statSync(file);
  if (!stats.isFile()) throw new InputError('is neither a folder nor a regular file', { file });
  if (stats.size === 0) throw new InputError('is empty', { file });
  budget.countStored(stats.size);
  return stackLayers([Extent.of(openSync(file, 'r'), stats.size, file)], budget);
}

/** A tag has colons of its own (`all.tar:nginx:1.25`), and so may a file's name. */
function splitTag(path: string): { file: string; tag?: string } {
  if (existsSync(path)) return { file: path };
  const colon = [...path.matchAll(/:/g)].findLast(({ index }) => existsSync(path.slice(0, index)));
  return colon
    ? { file: path.slice(0, colon.index), tag: path.slice(colon.index + 1) }
    : { file: path };
}
