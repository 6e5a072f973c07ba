/**
 * Intensity takes n² runs to measure, so a scheduler needs a counter that stands in for it: one
 * that follows intensity (accuracy) and reads the same whoever runs alongside (stability).
 */
import { classifyPrograms, type CorunMatrix, mean } from './matrix.js';

export interface MetricScore {
  readonly name: string;
  /** The cosine between the programs' readings alone and their intensities; 1 is best. */
  readonly accuracy: number;
  /** The mean norm of a program's relative changes beside the others; 0 is best. */
  readonly stability: number;
}

export interface RankedMetric extends MetricScore {
  /** Accuracy over stability; null for a metric that never changes, which beats any other. */
  readonly ratio: number | null;
}

/** `readings` must list the programs in the order of `times`. */
export function scoreMetric(name: string, readings: CorunMatrix, times: CorunMatrix): MetricScore {
  const intensities = classifyPrograms(times).map(({ intensity }) => intensity);
  const dot = intensities.reduce((sum, value, i) => sum + value * (readings.alone[i] ?? NaN), 0);
  return {
    name,
    accuracy: dot / (Math.hypot(...intensities) * Math.hypot(...readings.alone)) || 0,
    stability: mean(classifyPrograms(readings).map(({ sensitivity }) => sensitivity)),
  };
}

/** Best first. */
export function rankMetrics(scores: readonly MetricScore[]): RankedMetric[] {
  const ratioOf = ({ accuracy, stability }: MetricScore): number => accuracy / stability;
  return scores
    .toSorted((a, b) => ratioOf(b) - ratioOf(a) || b.accuracy - a.accuracy)
    .map((score) => ({ ...score, ratio: score.stability > 0 ? ratioOf(score) : null }));
}
