/**
 * Linux names are bytes and JavaScript's are UTF-16. These two functions convert without loss:
 * a byte that is not part of valid UTF-8 becomes the lone surrogate U+DC00 + byte.
 */
import { isUtf8 } from 'node:buffer';

const ESCAPED_BYTE = /(?<![\ud800-\udbff])([\udc80-\udcff])/;

export function decodeBytes(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  for (let at = 0; at < buffer.length;) {
    const lead = buffer.readUInt8(at);
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const sequence = buffer.subarray(at, at + length);
    const valid = isUtf8(sequence);
    text += valid ? sequence.toString() : String.fromCharCode(0xdc00 + lead);
    at += valid ? length : 1;
  }
  return text;
}

export function encodeBytes(text: string): Buffer {
  if (!ESCAPED_BYTE.test(text)) return Buffer.from(text);
  const parts = text.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, n) => (n % 2 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : Buffer.from(part))),
  );
}
