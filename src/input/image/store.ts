/** The files of an OCI layout or a `docker save` archive, found by the names that its manifests give. */
import { InputError } from '../errors.js';
import { decodeText, MAX_TEXT_BYTES } from '../text.js';
import type { Extent, StoredNode } from './extent.js';
import { walk } from './walk.js';

/** JSON of unknown shape, to be read with `field`, `list` and `text`. */
export type Json = unknown;

export class Store {
  constructor(
    private readonly root: StoredNode,
    private readonly file: string,
  ) {}

  /** A manifest may name any path, so it is looked up in the tree and never on the host. */
  find(path: string): StoredNode | undefined {
    return walk(this.root, path, (directory, name) => directory.children().get(name));
  }

  extent(path: string): Extent {
    return (
      this.find(path)?.extent() ?? this.fail(`lacks the file ${path}, which its manifest names`)
    );
  }

  json(path: string): Json {
    const extent = this.extent(path);
    if (extent.size > MAX_TEXT_BYTES) extent.fail('is too large for a manifest');
    const source = decodeText(extent.read(), extent.name);
    try {
      return JSON.parse(source);
    } catch (error) {
      return extent.fail('is not valid JSON', error);
    }
  }

  fail(reason: string): never {
    throw new InputError(reason, { file: this.file });
  }
}

export function field(json: Json, ...keys: string[]): Json {
  return keys.reduce(
    (at: Json, key) => (typeof at === 'object' && at !== null ? Reflect.get(at, key) : undefined),
    json,
  );
}

export function list(json: Json): Json[] {
  return Array.isArray(json) ? json : [];
}

export function text(json: Json): string | undefined {
  return typeof json === 'string' && json !== '' ? json : undefined;
}

export function texts(json: Json): string[] {
  return list(json).filter((item) => typeof item === 'string');
}
