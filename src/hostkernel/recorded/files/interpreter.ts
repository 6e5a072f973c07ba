/** The file that the kernel opens next in order to run a program. No trace shows it. */
import { decodeBytes } from '../../../abi/bytes.js';

export interface Interpreter {
  readonly kind: 'script' | 'elf';
  readonly path: string;
}

/** BINPRM_BUF_SIZE */
const SHEBANG_LIMIT = 256;
const PT_INTERP = 3;

export function interpreterOf(program: Buffer): Interpreter | undefined {
  const script = /^#![ \t]*([^ \t\n\0]+)/.exec(
    decodeBytes(program.subarray(0, SHEBANG_LIMIT)),
  )?.[1];
  if (script) return { kind: 'script', path: script };
  const path = elfInterpreter(program);
  return path ? { kind: 'elf', path } : undefined;
}

/** Little-endian only, as all four architectures are. */
function elfInterpreter(elf: Buffer): string | undefined {
  if (elf.length < 64 || elf.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  const wide = elf[4] === 2;
  const word = (at: number): number =>
    wide ? Number(elf.readBigUInt64LE(at)) : elf.readUInt32LE(at);
  const [table, size] = wide ? [word(32), 56] : [word(28), 32];
  const end = Math.min(table + size * elf.readUInt16LE(wide ? 56 : 44), elf.length);
  for (let header = table; header + size <= end; header += size) {
    if (elf.readUInt32LE(header) !== PT_INTERP) continue;
    const start = word(header + (wide ? 8 : 4));
    const length = Math.min(word(header + (wide ? 32 : 16)), 4096);
    return decodeBytes(elf.subarray(start, start + length)).split('\0')[0];
  }
  return undefined;
}
