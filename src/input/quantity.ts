/** Sizes and durations as people write them: `2MiB`, `512m`, `5ms`, `1.5s`. */
import { InputError, type Origin } from './errors.js';
import { quote } from './suggest.js';

const BYTE_UNITS = new Map<string, number>([
  ['', 1],
  ['b', 1],
  ...[...'kmgtp'].flatMap((prefix, index): [string, number][] => [
    [prefix, 1024 ** (index + 1)],
    [`${prefix}i`, 1024 ** (index + 1)],
    [`${prefix}ib`, 1024 ** (index + 1)],
    [`${prefix}b`, 1000 ** (index + 1)],
  ]),
]);

const TIME_UNITS = new Map(
  Object.entries({
    ns: 1,
    us: 1e3,
    µs: 1e3,
    μs: 1e3,
    ms: 1e6,
    s: 1e9,
    m: 6e10,
    min: 6e10,
    h: 36e11,
  }),
);

/** Bytes. `K`, `Ki` and `KiB` are 1024; `kB` is 1000; a bare number is bytes. */
export function parseBytes(text: string | number, origin?: Origin): number {
  return parseQuantity(String(text), BYTE_UNITS, 'a size such as 4096, 64KiB or 2GiB', origin);
}

/** Nanoseconds. Only 0 may go without a unit. */
export function parseDuration(text: string | number, origin?: Origin): number {
  if (String(text).trim() === '0') return 0;
  return parseQuantity(String(text), TIME_UNITS, 'a duration such as 250us, 5ms or 2s', origin);
}

function parseQuantity(
  text: string,
  units: ReadonlyMap<string, number>,
  expected: string,
  origin?: Origin,
): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+)\s*([^\d\s]*)$/.exec(text.trim()) ?? [];
  const factor = units.get(unit.toLowerCase());
  if (amount === undefined || factor === undefined) {
    throw new InputError(`${quote(text)} is not ${expected}`, origin);
  }
  const value = Math.round(Number(amount) * factor);
  if (!Number.isSafeInteger(value)) throw new InputError(`${quote(text)} is too large`, origin);
  return value;
}
