/** One record in one file, with the version and the checksum that say whether it can be trusted. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { InputError } from '../../input/errors.js';
import { onFile } from '../../input/file-error.js';
import { ifThere } from './lock.js';

export const STATE_FORMAT = 'vkernel-state';
const VERSION = 1;
const MAX_BYTES = 256 * 2 ** 20;

/** A state file that cannot be used. It is left as it is. */
export class DamagedState extends InputError {
  constructor(file: string, why: string, options?: ErrorOptions) {
    super(`the state is damaged (${why}), and has been left as it is`, { file }, options);
  }
}

/** Undefined if there is no such file. */
export function readRecord<T>(file: string): T | undefined {
  const text = onFile(file, () => ifThere(() => fs.readFileSync(file, 'utf8')));
  return text === undefined ? undefined : (parseRecord(text, file) as T);
}

export function parseRecord(text: string, file: string): unknown {
  const { format, version, checksum, record } = parseEnvelope(text, file);
  if (format !== STATE_FORMAT) throw new DamagedState(file, 'it is not a vkernel state file');
  if (typeof version === 'number' && version > VERSION) {
    const reason = `the state has version ${version}, from a newer vkernel; this one reads version ${VERSION}`;
    throw new InputError(reason, { file });
  }
  if (version !== VERSION) throw new DamagedState(file, 'it has no valid version');
  if (checksum !== digest(JSON.stringify(record ?? null))) {
    throw new DamagedState(file, 'its checksum does not match');
  }
  return record;
}

/** Makes a file that only its owner can read, and waits until it is on the disk. */
export function writeRecord(file: string, record: object): void {
  const json = stringify(record, file);
  const head = `"format":"${STATE_FORMAT}","version":${VERSION},"checksum":"${digest(json)}"`;
  onFile(file, () => {
    const fd = fs.openSync(file, 'w', 0o600);
    try {
      fs.writeFileSync(fd, `{${head},"record":${json}}\n`);
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  });
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function parseEnvelope(text: string, file: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch (error) {
    throw new DamagedState(file, text === '' ? 'it is empty' : 'it is not JSON', { cause: error });
  }
}

function stringify(record: object, file: string): string {
  const tooLarge = `the state would pass the limit of ${MAX_BYTES / 2 ** 20} MiB, so nothing has been changed`;
  try {
    const json = JSON.stringify(record);
    if (json.length <= MAX_BYTES) return json;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new InputError(tooLarge, { file });
}
