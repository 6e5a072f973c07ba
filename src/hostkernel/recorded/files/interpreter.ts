/** The file that the kernel opens next in order to run an image's program. No trace shows it. */
import type { ImageNode } from '../../../input/image/image.js';
import { BINPRM_BUF_SIZE, elfInterpreter, scriptInterpreter } from '../../task/binfmt.js';

export interface Interpreter {
  readonly kind: 'script' | 'elf';
  readonly path: string;
}

/** By the file's identity, since a build runs the same compiler thousands of times. */
const known = new WeakMap<object, Interpreter | undefined>();

export function interpreterOf(node: ImageNode): Interpreter | undefined {
  if (!known.has(node.identity)) known.set(node.identity, readInterpreter(node.read()));
  return known.get(node.identity);
}

function readInterpreter(program: Buffer): Interpreter | undefined {
  const script = scriptInterpreter(program.subarray(0, BINPRM_BUF_SIZE));
  if (script) return { kind: 'script', path: script };
  if (program.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  const loader = elfInterpreter((offset, length) => program.subarray(offset, offset + length));
  return typeof loader === 'object' ? { kind: 'elf', path: loader.name } : undefined;
}
