/** The JSON description of an image: its name and tag, its local archive, and how to run it. */
import { existsSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { type Document, loadDocument } from '../../input/document.js';
import { InputError, type Warning } from '../../input/errors.js';
import type { Image } from '../../input/image/image.js';
import { openImage } from '../../input/image/open.js';
import { validate } from '../../input/schema.js';
import type { ContainerConfig } from '../container/config.js';
import { readRunOptions, splitWords } from './run-options.js';

/** schemas/image.schema.json describes each key. */
interface Description {
  readonly name: string;
  readonly tag?: string | number;
  readonly archive?: string;
  readonly url?: string;
  readonly options?: string | readonly string[];
  readonly args?: string | readonly string[];
}

/** What `docker run` lays over an image's own settings. */
export interface RunSettings {
  readonly entrypoint?: readonly string[];
  readonly args?: readonly string[];
  readonly env?: readonly string[];
  readonly user?: string;
  readonly cwd?: string;
  readonly container?: ContainerConfig;
}

export interface DescribedImage {
  readonly image: Image;
  readonly settings: RunSettings;
  readonly warnings: readonly Warning[];
}

export function isDescription(path: string): boolean {
  return /\.(json|ya?ml)$/i.test(path) && !statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

export async function readDescription(path: string): Promise<DescribedImage> {
  const document = loadDocument(path);
  const description = validate<Description>(document, 'image');
  const words = (key: 'options' | 'args'): readonly string[] => {
    const value = description[key] ?? [];
    return typeof value === 'string' ? splitWords(value, document.at([key])) : value;
  };
  const warnings: Warning[] = [];
  const options = readRunOptions(words('options'), document.at(['options']), warnings);
  const args = words('args');
  const [, name = '', ownTag] = /^(.*?)(?::([^:/]+))?$/s.exec(description.name) ?? [];
  // Unquoted, 1.20 would read as 1.2.
  const tag = document.rawText(['tag'])?.text ?? description.tag?.toString() ?? ownTag;
  const image = await openTagged(findArchive(document, description, name, tag), name, tag);
  return { image, settings: { ...options, ...(args.length > 0 && { args }) }, warnings };
}

function findArchive(
  document: Document,
  { archive, url }: Description,
  name: string,
  tag = 'latest',
): string {
  const stem = posix.basename(name);
  const beside = [`${stem}-${tag}`, `${stem}_${tag}`, stem].flatMap((base) =>
    ['.tar', '.tar.gz', '.tgz'].map((extension) => base + extension),
  );
  const local = url === undefined ? [] : [url.replace(/^file:\/\//, '')];
  const candidates = archive === undefined ? [...local, ...beside] : [archive];
  const found = candidates.map((each) => document.resolve(each)).find((each) => existsSync(each));
  const wanted = document.resolve(archive ?? `${stem}-${tag}.tar`);
  return (
    found ??
    document.fail(
      [archive === undefined ? 'name' : 'archive'],
      `there is no archive ${wanted}, and nothing is downloaded: make it with "docker save ${name}:${tag}"`,
    )
  );
}

/** Docker, Podman and OCI layouts each spell a tag in their own way. */
async function openTagged(archive: string, name: string, tag?: string): Promise<Image> {
  const full = `${name}:${tag ?? 'latest'}`;
  const spellings = [full, `docker.io/library/${full}`, `docker.io/${full}`, `localhost/${full}`];
  const refusals: InputError[] = [];
  for (const suffix of [...[...spellings, tag ?? 'latest'].map((each) => `:${each}`), '']) {
    try {
      const image = await openImage(archive + suffix);
      // With a tag asked for, only a plain root filesystem may do without it.
      if (suffix || !image.config || tag === undefined) return image;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  throw refusals[0] ?? new Error('an image was neither opened nor refused');
}
