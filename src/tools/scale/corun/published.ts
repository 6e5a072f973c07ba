/**
 * What the published study measured for nine NAS serial programs (NPB 3.3, class A) on two cores
 * of a Xeon E5310 that share a 4 MB L2 cache.
 */
import type { CorunMatrix } from './matrix.js';
import type { MetricScore } from './metrics.js';

/** Seconds. */
export const NAS_TIMES: CorunMatrix = {
  programs: ['EP', 'IS', 'BT', 'FT', 'UA', 'LU', 'SP', 'CG', 'MG'],
  alone: [41.28, 1.95, 150.6, 9.43, 107.2, 140.44, 105.94, 3.92, 4.47],
  beside: [
    [41.32, 1.97, 152.15, 9.6, 111.01, 151.51, 109.68, 4.12, 4.73],
    [41.22, 2.14, 157.37, 10.01, 114.61, 165.61, 117.2, 4.58, 5.07],
    [41.58, 2.1, 163.53, 10.35, 116.56, 168.78, 118.7, 4.61, 5.19],
    [43.0, 2.21, 167.85, 11.66, 125.09, 197.59, 127.62, 4.94, 5.63],
    [42.05, 2.36, 168.14, 11.45, 130.37, 204.95, 133.43, 5.42, 6.47],
    [41.78, 2.3, 164.82, 11.19, 132.3, 217.39, 133.1, 5.43, 6.51],
    [42.57, 2.49, 177.77, 12.26, 138.27, 232.29, 142.18, 5.74, 7.04],
    [43.27, 2.79, 182.58, 13.12, 133.77, 222.88, 147.25, 6.23, 7.19],
    [43.76, 2.67, 179.13, 13.19, 144.95, 258.14, 149.99, 6.29, 7.96],
  ],
};

/** The study gives these scores, but not the counter readings behind them. */
export const NAS_METRICS: readonly MetricScore[] = [
  { name: 'LLC misses per instruction', accuracy: 0.69, stability: 227.2 },
  { name: 'LLC misses per cycle', accuracy: 0.81, stability: 549.6 },
  { name: 'stall cycles per cycle', accuracy: 0.81, stability: 0.54 },
  { name: 'bus transactions per cycle', accuracy: 0.99, stability: 293.48 },
  { name: 'LLC accesses per instruction', accuracy: 0.82, stability: 0.0099 },
];

/** The study's workloads 1 to 8: half memory-bound programs, half CPU-bound. */
export const NAS_WORKLOADS: readonly Readonly<Record<string, number>>[] = [
  { LU: 8, EP: 8 },
  { MG: 8, EP: 8 },
  { SP: 8, EP: 8 },
  { MG: 6, IS: 6 },
  { MG: 8, BT: 8 },
  { CG: 8, FT: 8 },
  { SP: 4, UA: 4, EP: 8 },
  { CG: 4, SP: 4, BT: 4, EP: 4 },
];
