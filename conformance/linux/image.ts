/** Turns calls into the image that the guest runs, and the image that comes back into answers. */
import { decodeBytes } from '../../src/abi/bytes.js';
import { errnoOf, MAX_ERRNO } from '../../src/abi/errno.js';
import { syscallNumber } from '../../src/abi/syscalls.js';
import type { Syscall } from '../../src/trace/record.js';
import { formatAnswer, formatEnd, NO_RETURN, NOT_RUN, type Reply } from '../answer.js';
import type { Step } from '../case.js';
import { IMAGE_BASE, Memory } from './memory.js';
import { place, text } from './shape.js';
import { parametersOf, type Parameter } from './signatures.js';

/** The offsets and sizes of guest/image.h. */
const HEADER = { size: 0, count: 4, setupCount: 8, status: 12, lastTask: 16, end: 280 };
const LINE = { nr: 0, task: 4, state: 8, makesTask: 12, args: 16, result: 64, end: 72 };
const RETURNED = 2n;
/** A script that claims a larger buffer is testing that claim. */
const MAX_BUFFER = 2 ** 18;

export function encodeImage(setup: readonly Syscall[], steps: readonly Step[]): Buffer {
  const memory = new Memory();
  const count = setup.length + steps.length;
  memory.allocate(HEADER.end + count * LINE.end);
  for (const [index, call] of setup.entries()) encodeLine(memory, index, call, 0);
  for (const [index, { call, pid = 1, origin }] of steps.entries()) {
    try {
      encodeLine(memory, setup.length + index, call, Number(pid));
    } catch (cause) {
      throw new Error(`${origin.file}:${origin.line}: cannot encode ${call.text}`, { cause });
    }
  }
  memory.write(IMAGE_BASE + HEADER.size, 4, memory.size);
  memory.write(IMAGE_BASE + HEADER.count, 4, count);
  memory.write(IMAGE_BASE + HEADER.setupCount, 4, setup.length);
  memory.write(IMAGE_BASE + HEADER.status, 4, -1);
  memory.write(IMAGE_BASE + HEADER.lastTask, 4, 1);
  return Buffer.from(memory.bytes.subarray(0, memory.size));
}

/** An answer for each step, and then how the container ended. */
export function decodeImage(image: Buffer, steps: readonly Step[]): string[] {
  const memory = new Memory(image);
  const first = image.readUInt32LE(HEADER.setupCount);
  const answers = steps.map((step, index) => {
    const line = lineAt(first + index);
    const state = memory.read(line + LINE.state, 4);
    if (state !== RETURNED) return state ? NO_RETURN : NOT_RUN;
    return formatAnswer(step, decodeReply(memory, line, step.call));
  });
  const status = image.readInt32LE(HEADER.status);
  const signal = status & 0x7f;
  return [...answers, formatEnd(status < 0 ? undefined : signal ? 128 + signal : status >> 8)];
}

function lineAt(index: number): number {
  return IMAGE_BASE + HEADER.end + index * LINE.end;
}

function encodeLine(memory: Memory, index: number, call: Syscall, task: number): void {
  const line = lineAt(index);
  const parameters = parametersOf(call);
  memory.write(line + LINE.nr, 4, syscallNumber(call.name) ?? -1);
  memory.write(line + LINE.task, 4, task);
  memory.write(line + LINE.makesTask, 4, Number(/^(v?fork|clone3?)$/.test(call.name)));
  for (const [n, value] of call.args.entries()) {
    const { shape, sized } = parameters.get(n) ?? { shape: text() };
    const next = call.args[n + 1];
    const room = sized && next?.kind === 'int' ? Math.min(Number(next.value), MAX_BUFFER) : 0;
    memory.write(line + LINE.args + n * 8, 8, place(memory, shape, value, room));
  }
}

function decodeReply(memory: Memory, line: number, call: Syscall): Reply {
  const returned = BigInt.asIntN(64, memory.read(line + LINE.result, 8));
  if (returned < 0 && returned >= -MAX_ERRNO) {
    return { returned: errnoOf(-Number(returned)), data: undefined, outputs: {} };
  }
  const argument = (n: number): number => Number(memory.read(line + LINE.args + n * 8, 8));
  const outputs: Record<number, Reply['outputs'][number]> = {};
  let data;
  for (const [n, { shape, out, receives }] of parametersOf(call)) {
    if ((call.args[n]?.kind ?? 'int') === 'int') continue;
    if (out) outputs[n] = shape.read?.(memory, argument(n), returned);
    if (!receives) continue;
    // getcwd counts its NUL, which is not part of what it says.
    const size = Number(returned) - (call.name === 'getcwd' ? 1 : 0);
    const bytes = Buffer.concat(buffersOf(memory, receives, argument(n), argument(n + 1)));
    data = decodeBytes(bytes.subarray(0, size));
  }
  return { returned, data, outputs };
}

function buffersOf(
  memory: Memory,
  kind: Parameter['receives'],
  address: number,
  count: number,
): Buffer[] {
  const word = (offset: number): number => Number(memory.read(address + offset, 8));
  if (kind === 'buffer') return [memory.at(address, count)];
  if (kind === 'message') return buffersOf(memory, 'vectors', word(16), word(24));
  return Array.from({ length: count }, (_, n) => memory.at(word(n * 16), word(n * 16 + 8)));
}
