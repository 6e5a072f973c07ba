import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { classifyPrograms } from '../../../src/tools/scale/corun/matrix.js';
import { rankMetrics, scoreMetric } from '../../../src/tools/scale/corun/metrics.js';
import { NAS_METRICS, NAS_TIMES } from '../../../src/tools/scale/corun/published.js';
import { parseCorunMatrix, parseMetricReadings } from '../../../src/tools/scale/corun/read.js';
import { SAMPLES } from './samples.js';

const times = parseCorunMatrix(SAMPLES.matrix, 'm');

it('takes intensity from rows and sensitivity from columns', () => {
  // Degradations: beside A, (0.3, 0); beside B, (0.4, 0.3).
  const near = (value: number) => expect.closeTo(value, 10);
  expect(classifyPrograms(times)).toEqual([
    { name: 'A', intensity: near(0.3), sensitivity: near(0.5), class: 'cpu' },
    { name: 'B', intensity: near(0.5), sensitivity: near(0.3), class: 'memory' },
  ]);
});

it("divides the NAS programs as the published study's workloads do", () => {
  const memoryBound = classifyPrograms(NAS_TIMES).filter((row) => row.class === 'memory');
  expect(memoryBound.map(({ name }) => name)).toEqual(['UA', 'LU', 'SP', 'CG', 'MG']);
});

it('reads the example matrix as the built-in one', () => {
  const text = readFileSync('examples/scale/nas-corun.csv', 'utf8');
  expect(parseCorunMatrix(text, 'm')).toEqual(NAS_TIMES);
});

it('reads rows in any order, under a title, with decimal commas', () => {
  const text = 'Run times\n;A;B\nSolo;10,0;20\nb;14;26\na;13;20';
  expect(parseCorunMatrix(text, 'm')).toEqual(times);
});

it('finds the column of names wherever it is, and drops remarks', () => {
  const text = '```csv\nA,B,note,beside\n13,20,ok,A\n14,26,,B\n10,20,twice,alone\n```';
  expect(parseCorunMatrix(text, 'm')).toEqual(times);
});

it('prefers a stable metric to a slightly more accurate one', () => {
  const readings = parseMetricReadings(SAMPLES.metrics, 'r', times.programs);
  const ranked = rankMetrics([...readings].map(([name, m]) => scoreMetric(name, m, times)));
  const cosine = (dot: number) => expect.closeTo(dot / (5 * Math.sqrt(0.34)), 10);
  expect(ranked).toMatchObject([
    { name: 'accesses', accuracy: cosine(2.7), stability: expect.closeTo(0.05, 10) },
    { name: 'misses', accuracy: cosine(2.9), stability: 1.25 },
  ]);
});

it("chooses the access rate from the published study's scores", () => {
  expect(rankMetrics(NAS_METRICS)[0]).toMatchObject({
    name: 'LLC accesses per instruction',
    ratio: expect.closeTo(82.83, 2),
  });
});

it.each([
  ['', 'm: expected a header'],
  ['x,A,B\nA,1,1\nB,1,1', 'has no row "alone"'],
  ['x,A,B\nA,1,1\nalone,1,1', 'has no row "B"'],
  ['x,AAA,B\nAAB,1,1', 'm:2: unknown program "AAB"; did you mean "AAA"?'],
  ['x,A,B\nA,1,1\nA,1,1', 'm:3: a second row for "A"'],
  ['x,A,a\nA,1,1', 'm:1: names "a" twice'],
  ['x,A,B\nA,1,1\nB,1\nalone,1,1', 'm:3: the figure for "B" is missing'],
  ['x,A,B\nA,1,1\nB,1,1\nalone,0,1', 'm:4: the figure for "A" must be above 0'],
])('refuses %j', (text, message) => {
  expect(() => parseCorunMatrix(text, 'm')).toThrow(message);
});
