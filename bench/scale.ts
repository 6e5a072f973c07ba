/** vkscale's sweeps over 1 to 32 cores, as whole commands, against the 3 s that a person will wait. */
import { program, report, timeCases } from './support/harness.js';

const BUDGET_MS = 3000;
const SWEEPS = [
  'locks --preset C3 --cores 1-32',
  'sweep sockbench --cores 1-32',
  'sweep postmark --cores 1-32',
];
const LARGE = ['locks --preset C3 --cores 1024', 'sweep sockbench --cores 1024'];

const times = await timeCases(
  Object.fromEntries(
    [...SWEEPS, ...LARGE].map((line) => [
      line,
      program(process.execPath, 'bin/vkscale', ...line.split(' '), '--json'),
    ]),
  ),
  3,
);

report(
  'vkscale, against 3 s',
  Object.entries(times).map(([line, measured]) => ({
    name: `vkscale ${line}`,
    measured,
    baseline: BUDGET_MS,
    target: SWEEPS.includes(line) ? 1 : undefined,
  })),
);
