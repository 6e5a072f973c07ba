/** The bytes of one image, addressed as the guest sees them. See guest/image.h. */
export const IMAGE_BASE = 0x6000_0000_0000;
const IMAGE_LIMIT = 8 * 2 ** 20;

export class Memory {
  /** How much of it has been given out. */
  size = 0;

  constructor(readonly bytes: Buffer = Buffer.alloc(IMAGE_LIMIT)) {}

  /** The address of `size` zeros. */
  allocate(size: number): number {
    const address = IMAGE_BASE + this.size;
    this.size += Math.ceil(size / 8) * 8 || 8;
    if (this.size > IMAGE_LIMIT) throw new Error('a script needs more memory than an image has');
    return address;
  }

  at(address: number, size: number): Buffer {
    return this.bytes.subarray(address - IMAGE_BASE, address - IMAGE_BASE + size);
  }

  write(address: number, size: number, value: bigint | number): void {
    const word = Buffer.alloc(8);
    word.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
    word.copy(this.at(address, size));
  }

  read(address: number, size: number): bigint {
    return Buffer.concat([this.at(address, size)], 8).readBigUInt64LE();
  }
}
