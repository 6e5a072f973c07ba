/** The spellings of what JSON has none for. */

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
}

export function fromBase64(text: string): Uint8Array {
  return Buffer.from(text, 'base64');
}

/** The named fields alone, so that a field added to a class is not stored by accident. */
export function pick<T, Key extends keyof T>(source: T, keys: readonly Key[]): Pick<T, Key> {
  return Object.fromEntries(keys.map((key) => [key, source[key]])) as Pick<T, Key>;
}

/** Fields that hold a bigint, as decimal strings. */
export function toDecimals<Key extends string>(
  source: Readonly<Record<NoInfer<Key>, bigint>>,
  keys: readonly Key[],
): Record<Key, string> {
  return Object.fromEntries(keys.map((key) => [key, String(source[key])])) as Record<Key, string>;
}

export function fromDecimals<Key extends string>(
  record: Readonly<Record<NoInfer<Key>, string>>,
  keys: readonly Key[],
): Record<Key, bigint> {
  return Object.fromEntries(keys.map((key) => [key, BigInt(record[key])])) as Record<Key, bigint>;
}

/** The type of a record's fields that are stored as the object has them. */
export type Fields<T, Keys extends readonly (keyof T)[]> = Pick<T, Keys[number]>;
