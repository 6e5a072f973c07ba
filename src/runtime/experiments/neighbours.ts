/** What the memory experiments share: each runs the same containers on several hosts. */
import type { Series } from '../../output/plot.js';
import type { Row } from './experiment.js';

/** One series for each container, with a bar of `key` for each host. */
export function barsByContainer(rows: readonly Row[], key: string): Series[] {
  return [...new Set(rows.map(({ container }) => container))].map((container) => ({
    name: String(container),
    points: rows
      .filter((row) => row.container === container)
      .map((row) => ({ x: String(row.host), y: Number(row[key]) })),
  }));
}
