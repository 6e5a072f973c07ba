/** The limits on one image. All of its layers share them, so that nesting buys a bomb nothing. */
import { InputError } from '../errors.js';

const MAX_ENTRIES = 500_000;
const MAX_UNPACKED_BYTES = 64 * 2 ** 30;
/** Compressed data may grow by this factor, and by the allowance on top. */
const MAX_EXPANSION = 100;
const EXPANSION_ALLOWANCE = 512 * 2 ** 20;
/** Characters of the symbolic links that are followed to place entries. */
const MAX_LINK_TEXT = 50_000_000;

export class Budget {
  private entries = 0;
  private linkText = 0;
  private unpacked = 0;
  private stored = 0;

  constructor(private readonly file: string) {}

  countEntry(): void {
    if (++this.entries > MAX_ENTRIES) {
      this.refuse(`has more than the limit of ${MAX_ENTRIES} entries`);
    }
  }

  countLink(target: string): void {
    this.linkText += target.length;
    if (this.linkText > MAX_LINK_TEXT) {
      this.refuse('places too many entries through symbolic links');
    }
  }

  /** Bytes that the image takes on disk. */
  countStored(bytes: number): void {
    this.stored += bytes;
  }

  countUnpacked(bytes: number): void {
    this.unpacked += bytes;
    if (this.unpacked > MAX_UNPACKED_BYTES) {
      this.refuse(`unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 2 ** 30} GiB`);
    }
    if (this.unpacked > EXPANSION_ALLOWANCE + this.stored * MAX_EXPANSION) {
      this.refuse(
        `unpacks to more than the limit of ${MAX_EXPANSION} times its size; if you trust it, unpack it and give the folder`,
      );
    }
  }

  private refuse(reason: string): never {
    throw new InputError(reason, { file: this.file });
  }
}
