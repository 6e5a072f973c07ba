/** Pipes and FIFOs, and the console that a container's own lead to. */
import { PIPE_BUF } from '../../../abi/constants/fs.js';
import { Pipe } from '../../../hostkernel/fs/pipe.js';
import { Console, ConsolePipe, type Stream } from '../../container/stdio.js';
import type { Codec, Ref } from '../graph.js';
import { type Fields, fromBase64, pick, toBase64 } from '../values.js';

const COUNTS = ['slots', 'readers', 'writers'] as const;

interface PipeRecord extends Fields<Pipe, typeof COUNTS> {
  readonly awaitsWriter?: true;
  /** The unread bytes of each page, and where in the page they begin. */
  readonly buffers: readonly [start: number, base64: string][];
  readonly console?: readonly [console: Ref, stream: Stream];
}

export const PIPE: Codec<Pipe, PipeRecord> = {
  kind: 'pipe',
  save: (pipe, out) => ({
    ...pick(pipe, COUNTS),
    ...(!pipe.hadWriter && { awaitsWriter: true }),
    buffers: pipe.buffers.map(({ page, start, end }) => [
      start,
      toBase64(page.subarray(start, end)),
    ]),
    ...(pipe instanceof ConsolePipe && { console: [out.ref(CONSOLE, pipe.console), pipe.stream] }),
  }),
  make(record, from) {
    const { console: to } = record;
    const pipe = to ? new ConsolePipe(from.get(CONSOLE, to[0]), to[1]) : new Pipe();
    for (const [start, base64] of record.buffers) {
      const bytes = fromBase64(base64);
      const page = new Uint8Array(PIPE_BUF);
      page.set(bytes, start);
      pipe.buffers.push({ page, start, end: start + bytes.length });
    }
    return Object.assign(pipe, pick(record, COUNTS), { hadWriter: !record.awaitsWriter });
  },
};

export const CONSOLE: Codec<Console, { chunks: [Stream, base64: string][] }> = {
  kind: 'console',
  save: ({ chunks }) => ({ chunks: chunks.map(({ stream, bytes }) => [stream, toBase64(bytes)]) }),
  make({ chunks }) {
    const console = new Console();
    for (const [stream, base64] of chunks) console.append(stream, fromBase64(base64));
    return console;
  },
};
