/** vkscale's sweeps over 1 to 32 cores, as whole commands, against the 3 s that a person will wait. */
import { program, report, timeCases } from './support/harness.js';

const BUDGET_MS = 3000;
const SWEEPS = [
  'locks --preset C3 --cores 1-32',
  'sweep sockbench --cores 1-32',
  'sweep postmark --cores 1-32',
];
const LARGE = 'locks --preset C3 --cores 1024';

const time = (lines: string[], rounds: number): Promise<Record<string, number>> => {
  const run = (line: string): (() => void) =>
    program(process.execPath, 'bin/vkscale', ...line.split(' '), '--json');
  return timeCases(Object.fromEntries(lines.map((line) => [line, run(line)])), rounds);
};
const times = { ...(await time(SWEEPS, 3)), ...(await time([LARGE], 1)) };

report(
  'vkscale, against 3 s',
  Object.entries(times).map(([line, measured]) => ({
    name: `vkscale ${line}`,
    measured,
    baseline: BUDGET_MS,
    target: line === LARGE ? undefined : 1,
  })),
);
