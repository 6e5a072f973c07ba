/** Numbers written to kernel files, read as the kernel reads them with a base of 0. */

/** The source of a pattern for hexadecimal after `0x`, octal after `0`, or decimal. */
const DIGITS = String.raw`0x[\da-f]+|0[0-7]*|[1-9]\d*`;

const WHOLE = new RegExp(String.raw`^([+-]?)(${DIGITS})\n?$`, 'i');
const FIRST_WORD = new RegExp(String.raw`^\s*(-?)(${DIGITS})(?:\s|$)`, 'i');
const SIZE = new RegExp(`^(${DIGITS}|)([kmgtpe]?)$`, 'i');

/** kstrtoull, or with `signed` kstrtoll: the whole text, but for a newline. */
export function kstrtoll(text: string, signed: boolean): number | 'EINVAL' | 'ERANGE' {
  const [, sign, digits] = WHOLE.exec(text) ?? [];
  if (digits === undefined || (sign === '-' && !signed)) return 'EINVAL';
  const value = valueOf(digits);
  if (value > 2 ** 64) return 'ERANGE';
  return sign === '-' ? -value : value;
}

/** proc_get_long: the first word of a write to a sysctl. */
export function procGetLong(text: string): number | undefined {
  const [, sign, digits] = FIRST_WORD.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return sign ? 0 - valueOf(digits) : valueOf(digits);
}

/** A size: a number and one of K, M, G, T, P or E. */
export function memparse(text: string): number | undefined {
  const [, digits, suffix] = SIZE.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const bytes = valueOf(digits) * 1024 ** (suffix ? 'kmgtpe'.indexOf(suffix.toLowerCase()) + 1 : 0);
  return bytes > Number.MAX_SAFE_INTEGER ? Infinity : bytes;
}

function valueOf(digits: string): number {
  return /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
}
