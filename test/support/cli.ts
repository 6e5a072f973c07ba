/** Runs the built binaries as a user would, and makes folders for them to work in. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export interface RunOptions {
  /** The project's root unless given. */
  cwd?: string;
  input?: string | Uint8Array;
  env?: Record<string, string | undefined>;
}

/** What the user's shell must not bring into a test. Node reads extra certificates at every start. */
const UNSET = {
  FORCE_COLOR: undefined,
  NO_COLOR: undefined,
  NODE_EXTRA_CA_CERTS: undefined,
  VKERNEL_ROOT: undefined,
};

export const vkrun = runner('vkrun');
export const vkimg = runner('vkimg');
export const vkscale = runner('vkscale');

function runner(binary: string) {
  return (args: string[], { cwd = PROJECT_ROOT, input = '', env }: RunOptions = {}) => {
    const { status, stdout, stderr, error } = spawnSync(
      process.execPath,
      [binaryPath(binary), ...args],
      {
        cwd,
        input,
        env: { ...process.env, ...UNSET, ...env },
        encoding: 'utf8',
        maxBuffer: Infinity,
        timeout: 110_000,
      },
    );
    if (status === null) throw error ?? new Error(`${binary} was killed: ${stderr}`);
    return { status, stdout, stderr };
  };
}

export function binaryPath(binary: string) {
  return join(PROJECT_ROOT, 'bin', binary);
}

export function jsonLines(text: string) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** A new folder holding `files`, by relative path. It goes when the run has finished. */
export function tempDir(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(inject('tempRoot'), 't'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
