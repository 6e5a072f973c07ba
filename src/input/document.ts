/** A YAML or JSON config that can say where each of its values was written. */
import { dirname, isAbsolute, join } from 'node:path';
import { InputError, type Origin } from './errors.js';
import { displayName, readText } from './text.js';
import { parseTrees, type RawScalar, type Tree } from './yaml-tree.js';

/** Keys and indexes from the top of a document, such as `['files', 'rules', 0]`. */
export type DocumentPath = readonly (string | number)[];

/** The one document in the file at `path`, or on standard input for `-`. */
export function loadDocument(path: string): Document {
  return parseDocument(readText(path), displayName(path));
}

/** The one document in `text`. */
export function parseDocument(text: string, file: string): Document {
  const [first, second] = parseDocuments(text, file);
  if (!first) throw new InputError('is empty', { file });
  refuseSecond(second);
  return first;
}

/** For a kind of file that holds one document. */
export function refuseSecond(second: Document | undefined): void {
  second?.fail([], 'a second document starts here; expected only one');
}

/** Every document in `text` that is not empty. */
export function parseDocuments(text: string, file: string): Document[] {
  return parseTrees(text, file).map((tree) => new Document(tree));
}

/** A plain object as a document. Its paths are relative to the folder in `name`, if it has one. */
export function documentOf(value: unknown, name: string): Document {
  return new Document({ value, origin: { file: name } });
}

export class Document {
  constructor(private readonly tree: Tree) {}

  get file(): string {
    return this.tree.origin.file;
  }

  /** Plain data. An integer beyond 2^53 is a bigint. */
  get value(): unknown {
    return this.tree.value;
  }

  /** Where the key or item at `path` stands; for a missing one, where its parent does. */
  originOf(path: DocumentPath = []): Origin {
    return this.at(path).tree.origin;
  }

  /** The scalar at `path` as written, which tells an unquoted `0640` from `640`. */
  rawText(path: DocumentPath): RawScalar | undefined {
    return this.at(path).tree.raw;
  }

  /** The part under `path`, which keeps its lines and its file. */
  at(path: DocumentPath): Document {
    return new Document(path.reduce(childOf, this.tree));
  }

  /** The document less one of its keys, in any letter case. The rest keeps its lines. */
  without(key: string): Document {
    const { value } = this.tree;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return this;
    const kept = Object.entries(value).filter(([name]) => name.toLowerCase() !== key.toLowerCase());
    return new Document({ ...this.tree, value: Object.fromEntries(kept) });
  }

  /** A path that this document names, as the process can open it. */
  resolve(path: string): string {
    if (isAbsolute(path)) return path;
    const resolved = join(dirname(this.file), path);
    return resolved === '-' ? './-' : resolved;
  }

  fail(path: DocumentPath, reason: string): never {
    throw new InputError(reason, this.originOf(path));
  }
}

/** Callers use the schema's spelling of a key, and the file may have another letter case. */
function childOf({ value, origin, children }: Tree, step: string | number): Tree {
  if (typeof value !== 'object' || value === null) return { value: undefined, origin };
  const wanted = String(step);
  const key = Object.hasOwn(value, wanted)
    ? wanted
    : Object.keys(value).find((name) => name.toLowerCase() === wanted.toLowerCase());
  if (key === undefined) return { value: undefined, origin };
  return children?.get(key) ?? { value: Reflect.get(value, key), origin };
}
