/** A run of bytes in a file, read only when asked for. */
import { closeSync, readSync } from 'node:fs';
import { InputError } from '../errors.js';
import { fileError } from '../file-error.js';
import type { ImageNode } from './image.js';

const MAX_READ_BYTES = 2 ** 30;

/** An image has no `close`: its files stay open for as long as any of its nodes is in use. */
const openFiles = new FinalizationRegistry<number>(closeSync);

/** A node as the readers keep it, so that an archive inside an archive need not be loaded whole. */
export interface StoredNode extends ImageNode {
  children(): ReadonlyMap<string, StoredNode>;
  /** Only a regular file has one. */
  extent(): Extent | undefined;
}

export class Extent {
  private constructor(
    private readonly file: { readonly fd: number },
    private readonly start: number,
    readonly size: number,
    /** What messages call it. */
    readonly name: string,
  ) {}

  /** The whole of an open file, which the extent now owns. */
  static of(fd: number, size: number, name: string): Extent {
    const file = { fd };
    openFiles.register(file, fd);
    return new Extent(file, 0, size, name);
  }

  slice(offset: number, size: number, name = this.name): Extent {
    if (offset + size > this.size) this.fail('is cut short');
    return new Extent(this.file, this.start + offset, size, name);
  }

  /** Up to `length` bytes from `offset`; fewer only at the extent's end. */
  read(offset = 0, length = this.size): Buffer {
    const count = Math.max(0, Math.min(length, this.size - offset));
    checkReadable(count, this.name);
    const bytes = Buffer.allocUnsafe(count);
    try {
      for (let done = 0; done < count;) {
        const got = readSync(this.file.fd, bytes, done, count - done, this.start + offset + done);
        if (got === 0) this.fail('changed while it was being read');
        done += got;
      }
    } catch (error) {
      throw fileError(error, this.name);
    }
    return bytes;
  }

  fail(reason: string, cause?: unknown): never {
    throw new InputError(reason, { file: this.name }, { cause });
  }
}

export function checkReadable(size: number, file: string): void {
  if (size > MAX_READ_BYTES) {
    throw new InputError(
      `is larger than the limit of ${MAX_READ_BYTES / 2 ** 30} GiB for a file that is read`,
      { file },
    );
  }
}
