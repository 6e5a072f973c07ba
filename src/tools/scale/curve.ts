/** Speedup over a range of core counts, for each of several set-ups. */
import { counted } from '../../output/counted.js';
import type { Chart } from '../../output/plot.js';
import type { Measurement } from './rig.js';

export interface Point extends Measurement {
  readonly cores: number;
  /** Throughput over that of the same set-up on one core. */
  readonly speedup: number;
}

export interface Peak {
  readonly cores: number;
  readonly speedup: number;
}

/** Every point and peak carries its set-up's labels, such as its kind of lock. */
export interface Curves<Labels> {
  readonly points: readonly (Point & Labels)[];
  readonly peaks: readonly (Peak & Labels)[];
}

export type OnProgress = (share: number) => void;

export function measureCurves<Labels extends object>(
  setups: readonly Labels[],
  coreCounts: readonly number[],
  measure: (setup: Labels, cores: number) => Measurement,
  onProgress?: OnProgress,
): Curves<Labels> {
  const points: (Point & Labels)[] = [];
  const peaks = setups.map((setup) => {
    const single = measure(setup, 1);
    let peak = { cores: 0, speedup: 0 };
    for (const cores of coreCounts) {
      const measurement = cores === 1 ? single : measure(setup, cores);
      const speedup = measurement.throughput / single.throughput;
      points.push({ cores, speedup, ...measurement, ...setup });
      if (speedup > peak.speedup) peak = { cores, speedup };
      onProgress?.(points.length / (setups.length * coreCounts.length));
    }
    return { ...setup, ...peak };
  });
  return { points, peaks };
}

/** One line for each set-up, which `nameOf` tells apart. */
export function speedupChart<Labels>(
  { points, peaks }: Curves<Labels>,
  nameOf: (labels: Labels) => string,
): Pick<Chart, 'kind' | 'xLabel' | 'yLabel' | 'xScale' | 'series'> {
  const counts = new Set(points.map(({ cores }) => cores));
  return {
    kind: counts.size > 1 ? 'line' : 'bar',
    xLabel: 'cores',
    yLabel: 'speedup over one core',
    xScale: Math.max(...counts) > 16 * counts.size ? 'log' : 'linear',
    series: peaks.map(nameOf).map((name) => ({
      name,
      points: points
        .filter((point) => nameOf(point) === name)
        .map(({ cores, speedup }) => ({ x: cores, y: speedup })),
    })),
  };
}

/** A line for each set-up: where it peaks, and where it ends. */
export function describePeaks<Labels>(
  { points, peaks }: Curves<Labels>,
  nameOf: (labels: Labels) => string,
): string {
  const at = ({ speedup, cores }: Peak): string =>
    `${speedup.toFixed(2)} on ${counted(cores, 'core')}`;
  return peaks
    .map((peak) => {
      const last = points.findLast((point) => nameOf(point) === nameOf(peak)) ?? peak;
      const course = last.cores === peak.cores ? 'is' : `peaks at ${at(peak)}, and is`;
      return `${nameOf(peak)}: speedup ${course} ${at(last)}.`;
    })
    .join('\n');
}
