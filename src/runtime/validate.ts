/** Checks any file that `vkrun` reads, whose kind is told by its content. */
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Document, parseDocuments, refuseSecond } from '../input/document.js';
import type { Warning } from '../input/errors.js';
import { displayName, readText } from '../input/text.js';
import { schemas } from '../input/validators.js';
import { looksLikeAppArmor } from '../vki/apparmor/import.js';
import { parsePolicy } from '../vki/config/load.js';
import { containerFromDocument, openRootfs } from './container/config.js';
import { hostFromDocument } from './host-config.js';
import { Host } from './host.js';
import { readBundle } from './oci/bundle.js';
import { readScenario } from './scenario/read.js';
import { loadScript } from './script/load.js';
import { parseRecord, STATE_FORMAT } from './state/record-file.js';

export type FileKind = 'container' | 'host' | 'oci' | 'policy' | 'scenario' | 'script' | 'state';

export interface Validation {
  readonly file: string;
  readonly kind: FileKind;
  readonly warnings: readonly Warning[];
}

/** Throws an `InputError` for a file that is not valid. A folder stands for its config.json. */
export async function validateFile(given: string): Promise<Validation> {
  const path =
    existsSync(given) && statSync(given).isDirectory() ? join(given, 'config.json') : given;
  const file = displayName(path);
  const text = readText(path);
  const valid = (kind: FileKind, warnings: readonly Warning[] = []): Validation => ({
    file,
    kind,
    warnings,
  });
  if (text.startsWith(`{"format":"${STATE_FORMAT}"`)) {
    parseRecord(text, file);
    return valid('state');
  }
  if (SCRIPT_START.test(text.replace(/^[ \t]*#.*/gm, '').trimStart())) {
    loadScript(text, { file });
    return valid('script');
  }
  const documents = looksLikeAppArmor(text) ? [] : parseDocuments(text, file);
  const [document, second] = documents;
  const kind = document ? kindOf(document) : 'policy';
  if (!document || kind === 'policy') return valid('policy', parsePolicy({ text, file }).warnings);
  if (kind !== 'scenario') refuseSecond(second);
  const warnings: Warning[] = [];
  for (const each of documents) warnings.push(...(await CHECKS[kind](each)));
  return valid(kind, warnings);
}

const SCRIPT_START = /^(\[pid [^\]]*\] *)?(\w+\(|!\w)/;

/** Some mistakes show only when the thing is set up, so each is, on a host that is thrown away. */
const CHECKS = {
  async container(document: Document): Promise<readonly Warning[]> {
    const { spec, warnings } = await containerFromDocument(document);
    return [...warnings, ...roomyHost().create(spec).missedDenials()];
  },

  async host(document: Document): Promise<readonly Warning[]> {
    new Host(hostFromDocument(document));
    return [];
  },

  async scenario(document: Document): Promise<readonly Warning[]> {
    const { base, warnings } = await readScenario(document);
    const host = new Host(base.host);
    return [...warnings, ...base.containers.flatMap((spec) => host.create(spec).missedDenials())];
  },

  /** A config is valid with or without the root filesystem that it names. */
  async oci(document: Document): Promise<readonly Warning[]> {
    const { spec, warnings, rootfs } = readBundle(document, 'bundle');
    const root = document.at(['root', 'path']);
    const image = existsSync(root.resolve(rootfs)) ? await openRootfs(root, rootfs) : undefined;
    const missed = roomyHost()
      .create({ ...spec, image })
      .missedDenials();
    const message = `the root filesystem ${root.resolve(rootfs)} does not exist`;
    return [...warnings, ...(image ? missed : [{ message, origin: root.originOf() }])];
  },
};

/** Which CPUs a container may name depends on a host that is not known here. */
function roomyHost(): Host {
  return new Host({ machine: { cpus: 1024 } });
}

/** The kind whose schema has most of the document's keys, so that a misspelt key is still blamed. */
function kindOf(document: Document): keyof typeof CHECKS | 'policy' {
  const keys = Object.keys(document.value ?? {}).map((key) => key.toLowerCase());
  // Two keys of a vKI are also other kinds', with values of another shape.
  const notVki =
    Object.keys(document.at(['files']).value ?? {}).some((key) => key.startsWith('/')) ||
    ['string', 'number'].includes(typeof document.at(['memory']).value);
  const kinds = ['vki', 'seccomp', 'container', 'host', 'scenario', 'oci'] as const;
  const scores = kinds.map((kind) => {
    const known = Object.keys(schemas[`${kind}.schema.json`]?.properties ?? {});
    return kind === 'vki' && notVki
      ? 0
      : known.filter((key) => keys.includes(key.toLowerCase())).length;
  });
  const best = keys.includes('ociversion')
    ? 'oci'
    : (kinds[scores.indexOf(Math.max(...scores))] ?? 'vki');
  return best === 'vki' || best === 'seccomp' ? 'policy' : best;
}
