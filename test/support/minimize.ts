/** Minimizes and checks traces that are given as text. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openImage } from '../../src/input/image/open.js';
import { checkTraces, type CheckOptions } from '../../src/runtime/replay/check.js';
import { minimize, type MinimizeOptions } from '../../src/tools/imgmin/minimize/minimize.js';
import { parsePolicy } from '../../src/vki/config/load.js';
import { tempDir } from './cli.js';
import { tar, type Entry } from './tar.js';

const folder = tempDir();
let files = 0;

/** The path of a new file. ` / ` separates lines, as a line feed does. */
export function saved(content: string | Buffer, extension = 'strace') {
  const path = join(folder, `${++files}.${extension}`);
  writeFileSync(
    path,
    typeof content === 'string' ? `${content.replaceAll(' / ', '\n')}\n` : content,
  );
  return path;
}

export function minimized(trace: string, options: MinimizeOptions = {}) {
  return minimize([saved(trace)], options);
}

export function policyOf(text: string) {
  return parsePolicy({ text, file: 'policy' }).policy;
}

export function checked(policy: string, trace: string, options: CheckOptions = {}) {
  return checkTraces(policyOf(policy), [saved(trace)], options);
}

/** As in `CHOWN KILL?`, where the question mark means unproven. */
export async function capabilitiesOf(trace: string, options: MinimizeOptions = {}) {
  const { capabilities } = await minimized(trace, options);
  return capabilities.map((use) => use.capability.slice(4) + (use.proven ? '' : '?')).join(' ');
}

/** The allow-list, by path. */
export async function filesOf(trace: string, options: MinimizeOptions = {}) {
  const { config } = await minimized(trace, { ...options, files: true });
  return Object.fromEntries(config.files!.rules!.map(({ path, allow }) => [path, allow]));
}

export function imageOf(...entries: Entry[]) {
  return openImage(saved(tar(...entries), 'tar'));
}

export const directory = (path: string, mode = 0o755, uid = 0): Entry => ({ path, mode, uid });
