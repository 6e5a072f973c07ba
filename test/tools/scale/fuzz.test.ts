import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/input/errors.js';
import { parseProfile } from '../../../src/tools/scale/bottlenecks/read.js';
import { parseCorunMatrix, parseMetricReadings } from '../../../src/tools/scale/corun/read.js';
import { SAMPLES } from './samples.js';

const PIECES = [...' \n\t,;|"#%-.0(`', '  ', '1e999', '[k] ', '9.99%', 'samples  %', '__proto__'];
const edit = fc.tuple(
  fc.nat(),
  fc.nat(12),
  fc.oneof(fc.constantFrom(...PIECES), fc.string({ maxLength: 4 })),
);

function figuresIn(format: string, text: string) {
  if (format === 'matrix') return parseCorunMatrix(text, 'f').beside.flat();
  if (format !== 'metrics') return parseProfile(text, 'f').entries.map(({ time }) => time);
  return [...parseMetricReadings(text, 'f', ['A', 'B']).values()].flatMap(({ alone }) => alone);
}

function readsOrRefuses(format: string, text: string) {
  let figures;
  try {
    figures = figuresIn(format, text);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return;
  }
  expect(figures.filter((value) => !(value >= 0 && value < Infinity))).toEqual([]);
}

it.each(Object.entries(SAMPLES))('a damaged %s file is read or refused', (format, sample) => {
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 5 }), (edits) => {
    const damaged = edits.reduce((text, [where, cut, piece]) => {
      const at = where % (text.length + 1);
      return text.slice(0, at) + piece + text.slice(at + cut);
    }, sample);
    readsOrRefuses(format, damaged);
  });
  fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 400) });
});

// Quadratic work on runs this long would pass the test's time limit.
it.each(Object.entries(SAMPLES))('a %s file with a very long run ends', (format, sample) => {
  for (const piece of [' ', '0', '"', ',', '(', '# ']) {
    readsOrRefuses(format, `${sample.slice(0, -4)}${piece.repeat(300_000)}${sample.slice(-4)}`);
  }
});
