import type { Random } from '../../hostkernel/random.js';

/** Returns a function that draws one of `items`, each in proportion to its weight. */
export function weightedDraw<T>(
  items: readonly T[],
  weightOf: (item: T) => number,
  random: Random,
): () => T {
  let total = 0;
  const limits = items.map((item) => (total += weightOf(item)));
  return () => {
    const drawn = random.next() * total;
    let index = 0;
    while (index < items.length - 1 && (limits[index] ?? 0) <= drawn) index++;
    return items[index] as T;
  };
}
