/** Finds the images in an OCI layout or a `docker save` archive, and picks the one that is meant. */
import { InputError } from '../errors.js';
import { quote, unknownWord } from '../suggest.js';
import type { ImageConfig } from './image.js';
import { field, type Json, list, type Store, text, texts } from './store.js';

const MAX_MANIFESTS = 256;
const NAME_ANNOTATIONS = ['org.opencontainers.image.ref.name', 'io.containerd.image.name'];

/** One image, by the paths of its parts in the store. */
export interface Manifest {
  readonly tags: string[];
  readonly layers: readonly string[];
  readonly config: ImageConfig;
}

/** Nothing when the store is a plain root filesystem. */
export function findManifests(store: Store): Manifest[] | undefined {
  const saved = dockerManifests(store);
  if (saved || !store.find('oci-layout')) return saved;
  const found = new Map<string, Manifest>();
  const pending = list(field(store.json('index.json'), 'manifests')).map((descriptor) => ({
    descriptor,
    inherited: [] as string[],
  }));
  for (const { descriptor, inherited } of pending) {
    if (pending.length > MAX_MANIFESTS) {
      store.fail(`has more than the limit of ${MAX_MANIFESTS} manifests`);
    }
    const path = blobPath(store, descriptor);
    // A pull brings one platform of those that the index lists. Attestations have no platform.
    if (!store.find(path) || field(descriptor, 'platform', 'os') === 'unknown') continue;
    const tags = [
      ...inherited,
      ...texts(NAME_ANNOTATIONS.map((name) => field(descriptor, 'annotations', name))),
    ];
    const json = store.json(path);
    for (const nested of list(field(json, 'manifests'))) {
      pending.push({ descriptor: nested, inherited: tags });
    }
    if (field(json, 'config') === undefined) continue;
    found.set(path, {
      tags: [...(found.get(path)?.tags ?? []), ...tags],
      layers: list(field(json, 'layers')).map((layer) => blobPath(store, layer)),
      config: readConfig(store.json(blobPath(store, field(json, 'config')))),
    });
  }
  return [...found.values()];
}

export function pickManifest(
  store: Store,
  all: readonly Manifest[],
  tag: string | undefined,
  architecture: string,
): Manifest {
  const tags = [...new Set(all.flatMap((manifest) => manifest.tags))];
  if (tag !== undefined && !tags.includes(tag)) store.fail(unknownWord('tag', tag, tags));
  const named = all.filter((manifest) => tag === undefined || manifest.tags.includes(tag));
  const native = named.filter(({ config }) => config.architecture === architecture);
  const [first, second] = native.length > 0 ? native : named;
  if (!first) store.fail('holds no image');
  if (!second) return first;
  if (native.length === 0 && first.config.architecture !== second.config.architecture) {
    store.fail(
      `has no image for ${architecture}, only for ${named.map(({ config }) => config.architecture).join(', ')}`,
    );
  }
  // Variants of one architecture under one name: OCI says to take the first.
  const oneName = tags.length > 0 && tags.every((name) => first.tags.includes(name));
  if (tag !== undefined || oneName) return first;
  return store.fail(
    `holds several images; add ":TAG" to its path, with one of: ${tags.join(', ') || '(none is tagged)'}`,
  );
}

/** A root filesystem may have a /manifest.json of its own, so the content decides. */
function dockerManifests(store: Store): Manifest[] | undefined {
  let entries: Json[];
  try {
    entries = list(store.json('manifest.json'));
  } catch (error) {
    if (
      error instanceof InputError &&
      !(store.find('repositories') && store.find('manifest.json'))
    ) {
      return undefined;
    }
    throw error;
  }
  if (field(entries[0], 'Layers') === undefined) return undefined;
  if (entries.length > MAX_MANIFESTS) {
    store.fail(`has more than the limit of ${MAX_MANIFESTS} manifests`);
  }
  return entries.map((entry) => ({
    tags: texts(field(entry, 'RepoTags')),
    layers: list(field(entry, 'Layers')).map(
      (layer) => text(layer) ?? store.fail('its manifest.json has a layer that is not a path'),
    ),
    config: readConfig(
      store.json(text(field(entry, 'Config')) ?? store.fail('its manifest.json names no Config')),
    ),
  }));
}

function blobPath(store: Store, descriptor: Json): string {
  const digest = text(field(descriptor, 'digest')) ?? '';
  if (!/^[a-z0-9]+:[a-zA-Z0-9=_-]+$/.test(digest)) {
    store.fail(`has the malformed digest ${quote(digest)}`);
  }
  return `blobs/${digest.replace(':', '/')}`;
}

function readConfig(json: Json): ImageConfig {
  const setting = (name: string): Json => field(json, 'config', name);
  return {
    user: text(setting('User')),
    env: texts(setting('Env')),
    entrypoint: texts(setting('Entrypoint')),
    cmd: texts(setting('Cmd')),
    workingDir: text(setting('WorkingDir')),
    architecture: text(field(json, 'architecture')),
  };
}
