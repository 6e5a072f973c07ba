/** What follows from the measurements alone: each program's class, and the best metric. */
import { displayName, readText } from '../../../input/text.js';
import { classifyPrograms, type CorunMatrix, type ProgramClass } from './matrix.js';
import { type RankedMetric, rankMetrics, scoreMetric } from './metrics.js';
import { NAS_METRICS, NAS_TIMES } from './published.js';
import { parseCorunMatrix, parseMetricReadings } from './read.js';

export interface CorunAnalysis {
  readonly matrix: CorunMatrix;
  readonly programs: readonly ProgramClass[];
  /** Best first. */
  readonly metrics: readonly RankedMetric[];
  /** The best metric's reading for each program alone, when there are readings. */
  readonly accessRates?: readonly number[];
}

/** Both are CSV files. Without them, it is of the published study's measurements. */
export function analyzeCorun(timesPath?: string, metricsPath?: string): CorunAnalysis {
  const matrix =
    timesPath === undefined
      ? NAS_TIMES
      : parseCorunMatrix(readText(timesPath), displayName(timesPath));
  const programs = classifyPrograms(matrix);
  if (metricsPath === undefined) {
    return { matrix, programs, metrics: rankMetrics(matrix === NAS_TIMES ? NAS_METRICS : []) };
  }
  const text = readText(metricsPath);
  const readings = parseMetricReadings(text, displayName(metricsPath), matrix.programs);
  const metrics = rankMetrics([...readings].map(([name, of]) => scoreMetric(name, of, matrix)));
  return { matrix, programs, metrics, accessRates: readings.get(metrics[0]?.name ?? '')?.alone };
}
