/** Finds and runs the host's programs. Only real containers and traces need any. */
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';

/** Debian's packages, for the tools whose package has another name. */
const PACKAGES: Readonly<Record<string, string>> = { unshare: 'util-linux', nsenter: 'util-linux' };
/** A user's PATH often lacks these. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin'];
const TIMEOUT_MS = 60_000;

/** The absolute path of a tool, or an error that says what to install. */
export function requireTool(name: string): string {
  if (process.platform !== 'linux') {
    throw new InputError(`${name} needs Linux: run this in a Linux machine or VM`);
  }
  const path = findTool(name);
  if (path) return path;
  if (name.includes('/')) throw new InputError('is not a program that can be run', { file: name });
  throw new InputError(
    `${quote(name)} is not installed: on Debian or Ubuntu, run "apt-get install ${PACKAGES[name] ?? name}"`,
  );
}

export function findTool(name: string): string | undefined {
  const searched = [...(process.env.PATH ?? '').split(delimiter), ...SYSTEM_FOLDERS];
  const folders = name.includes('/') ? ['.'] : searched.filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find(isProgram);
}

export interface ToolResult {
  readonly ok: boolean;
  /** Both streams, or why it did not run. */
  readonly output: string;
}

/** Runs a short step in a session of its own, where Ctrl-C cannot cut a clean-up in half. */
export async function runTool(
  [file = '', ...args]: readonly string[],
  cwd?: string,
): Promise<ToolResult> {
  const { execa } = await import('execa');
  const result = await execa(file, args, {
    ...{ cwd, stdin: 'ignore', all: true, reject: false, detached: true },
    ...{ timeout: TIMEOUT_MS, killSignal: 'SIGKILL' },
  });
  return { ok: !result.failed, output: result.all?.trim() || (result.shortMessage ?? '') };
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
