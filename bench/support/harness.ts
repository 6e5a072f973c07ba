/** Measures cases against each other within one run, and prints their ratios beside the targets. */
import { spawnSync } from 'node:child_process';
import { formatTable } from '../../src/output/table.js';

export interface Comparison {
  readonly name: string;
  readonly measured: number;
  readonly baseline: number;
  /** Of both figures; `ms` unless given. */
  readonly unit?: string;
  /** The most that measured / baseline may be. Without one, the row only informs. */
  readonly target?: number;
}

/**
 * The median milliseconds of each case. The cases take turns, after a round of warming up, so that
 * a busy machine slows them alike.
 */
export async function timeCases<Name extends string>(
  cases: Readonly<Record<Name, () => unknown>>,
  rounds = 9,
): Promise<Record<Name, number>> {
  const runs = Object.entries<() => unknown>(cases).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    for (const { run, times } of runs) {
      const start = performance.now();
      await run();
      if (round > 0) times.push(performance.now() - start);
    }
  }
  return Object.fromEntries(runs.map(({ name, times }) => [name, median(times)])) as Record<
    Name,
    number
  >;
}

/** A case that runs a program to its end, and throws if the program fails. */
export function program(file: string, ...args: string[]): () => void {
  // Node reads these certificates at every start, which would pad both sides of a ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return () => {
    const { status, stderr, error } = spawnSync(file, args, { maxBuffer: Infinity, env });
    if (status !== 0) throw new Error(`${file} ${args.join(' ')} failed: ${error ?? stderr}`);
  };
}

/** Prints the table, and makes the process exit 1 if a target is missed. */
export function report(title: string, comparisons: readonly Comparison[]): void {
  const rows = comparisons.map(({ name, measured, baseline, unit = 'ms', target }) => {
    const ratio = measured / baseline;
    const figures = [measured, baseline].map((value) => `${value.toFixed(1)} ${unit}`);
    if (target === undefined) return [name, ...figures, ratio.toFixed(2), '-', ''];
    const met = ratio <= target;
    if (!met) process.exitCode = 1;
    return [name, ...figures, ratio.toFixed(2), target.toFixed(2), met ? 'met' : 'MISSED'];
  });
  console.log(`${formatTable([title, 'measured', 'baseline', 'ratio', 'target', ''], rows)}\n`);
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}
