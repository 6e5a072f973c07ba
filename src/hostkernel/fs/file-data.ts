/**
 * A regular file's bytes. They live in memfs nodes, one for each extent that has been written,
 * so a hole costs nothing. Bytes from an image are not read until a call needs them.
 */
import { Volume } from 'memfs';

type Node = ReturnType<Volume['_core']['createNode']>;

/** Bytes that a file starts with, kept elsewhere. */
export interface DataSource {
  readonly size: number;
  read(): Uint8Array;
}

/** A page, which is what tmpfs counts holes in. */
const EXTENT_SIZE = 4096;

export class FileData {
  size: number;
  private readonly extents = new Map<number, Node>();
  private store: Volume | undefined;
  private sourceBytes: Uint8Array | undefined;

  /** `source` is dropped at the first change, so while it is set the file is as the image has it. */
  constructor(public source?: DataSource) {
    this.size = source?.size ?? 0;
  }

  read(position: number, count: number): Uint8Array {
    const length = Math.max(0, Math.min(count, this.size - position));
    if (this.source) {
      return (this.sourceBytes ??= this.source.read()).subarray(position, position + length);
    }
    const bytes = Buffer.alloc(length);
    for (const { index, offset, done, size } of spans(position, length)) {
      this.extents.get(index)?.read(bytes, done, size, offset);
    }
    return bytes;
  }

  write(position: number, bytes: Uint8Array): void {
    this.copyUp();
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const { index, offset, done, size } of spans(position, bytes.length)) {
      const piece = buffer.subarray(done, done + size);
      // Zeros over a hole stay a hole, so a script may write gigabytes that it does not spell out.
      if (!this.extents.has(index) && ZEROS.compare(piece, 0, size, 0, size) === 0) continue;
      this.extent(index).write(piece, 0, size, offset);
    }
    if (bytes.length > 0) this.size = Math.max(this.size, position + bytes.length);
  }

  truncate(size: number): void {
    if (size === 0) this.source = this.sourceBytes = undefined;
    this.copyUp();
    for (const [index, node] of this.extents) {
      const kept = size - index * EXTENT_SIZE;
      if (kept <= 0) this.extents.delete(index);
      else if (kept < node.getSize()) node.truncate(kept);
    }
    this.size = size;
  }

  /** Makes a range read as zeros. The pages that it covers whole become holes. */
  punchHole(position: number, length: number): void {
    this.copyUp();
    for (const [index, node] of this.extents) {
      const from = Math.max(position - index * EXTENT_SIZE, 0);
      const to = Math.min(position + length - index * EXTENT_SIZE, EXTENT_SIZE);
      const stored = Math.min(to, node.getSize()) - from;
      if (to - from === EXTENT_SIZE) this.extents.delete(index);
      else if (stored > 0) node.write(ZEROS, 0, stored, from);
    }
  }

  /** The parts that have been written, in order, each with its position. */
  written(): [position: number, bytes: Uint8Array][] {
    return [...this.extents]
      .sort(([a], [b]) => a - b)
      .map(([index, node]) => [index * EXTENT_SIZE, node.getBuffer()]);
  }

  private copyUp(): void {
    if (!this.source) return;
    const bytes = this.read(0, this.size);
    this.source = this.sourceBytes = undefined;
    this.write(0, bytes);
  }

  private extent(index: number): Node {
    let node = this.extents.get(index);
    if (!node) {
      node = (this.store ??= new Volume())._core.createNode(0o100600);
      this.store._core.deleteNode(node);
      this.extents.set(index, node);
    }
    return node;
  }
}

const ZEROS = Buffer.alloc(EXTENT_SIZE);

interface Span {
  readonly index: number;
  readonly offset: number;
  readonly done: number;
  readonly size: number;
}

/** Cuts a range at the extents' edges. */
function* spans(position: number, length: number): Generator<Span> {
  for (let done = 0; done < length;) {
    const offset = (position + done) % EXTENT_SIZE;
    const size = Math.min(EXTENT_SIZE - offset, length - done);
    yield { index: Math.floor((position + done) / EXTENT_SIZE), offset, done, size };
    done += size;
  }
}
