import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { renderPlot } from '../../src/output/plot.js';

const HOSTILE = '<script>&';

async function draw(kind: 'line' | 'bar', xs: (string | number)[]) {
  const series = [{ name: HOSTILE, points: xs.map((x, index) => ({ x, y: 10 * (index + 1) })) }];
  const svg = await renderPlot({
    kind,
    title: HOSTILE,
    subtitle: 'simulated',
    xLabel: HOSTILE,
    yLabel: 'ops',
    series,
  });
  expect(svg).not.toContain('<script');
  return new DOMParser().parseFromString(svg, 'image/svg+xml');
}

test('bars are as tall as their values', async () => {
  const bars = (await draw('bar', [HOSTILE, 'b'])).querySelectorAll('[aria-label=bar] rect');
  const [first, second] = [...bars].map((bar) => Number(bar.getAttribute('height')));
  expect(second! / first!).toBeCloseTo(2);
});

test('a line has a dot for each point, and its labels as text', async () => {
  const svg = await draw('line', [1, 2, 4]);
  expect(svg.querySelectorAll('circle')).toHaveLength(3);
  expect([...svg.querySelectorAll('text')].map((text) => text.textContent)).toEqual(
    expect.arrayContaining([HOSTILE, 'simulated']),
  );
});
