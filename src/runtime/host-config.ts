/** Loads a host file, which sets the emulated machine. */
import type { Machine } from '../hostkernel/machine.js';
import { type Document, loadDocument } from '../input/document.js';
import { parseBytes } from '../input/quantity.js';
import { validate } from '../input/schema.js';
import { type FilesConfig, readFiles } from './container/config-files.js';
import { readSysctls, type SysctlsConfig } from './container/config.js';
import type { HostSpec } from './host.js';

/** A host file as plain data. schemas/host.schema.json describes each key. */
export interface HostConfig {
  readonly cpus?: number;
  readonly memory?: string | number;
  readonly swap?: string | number;
  readonly seed?: number;
  readonly vkm?: boolean;
  readonly sysctls?: SysctlsConfig;
  readonly files?: FilesConfig;
}

export function loadHost(path: string): HostSpec {
  return hostFromDocument(loadDocument(path));
}

/** The document may be part of a larger one. */
export function hostFromDocument(document: Document): HostSpec {
  const { cpus, memory, swap, seed, vkm, sysctls, files } = validate<HostConfig>(document, 'host');
  const machine: Partial<Machine> = {
    ...(cpus !== undefined && { cpus }),
    ...(memory !== undefined && { memoryBytes: readSize(document, 'memory', memory, 16) }),
    ...(swap !== undefined && { swapBytes: readSize(document, 'swap', swap, 0) }),
    ...(seed !== undefined && { seed }),
  };
  return {
    machine,
    vkm: vkm ?? true,
    sysctls: readSysctls(document.at(['sysctls']), sysctls),
    files: readFiles(document.at(['files']), files),
  };
}

const MAX_BYTES = 64 * 2 ** 40;

function readSize(document: Document, key: string, size: string | number, minMiB: number): number {
  const bytes = parseBytes(size, document.originOf([key]));
  if (bytes < minMiB * 2 ** 20 || bytes > MAX_BYTES) {
    document.fail([key], `${key} must be from ${minMiB}MiB to 64TiB, not ${bytes} bytes`);
  }
  return bytes;
}
