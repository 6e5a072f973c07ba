import { expect, it } from 'vitest';
import { writtenCases } from '../../conformance/cases/committed.js';
import { Tally } from '../../conformance/compare.js';
import { runOnLinux } from '../../conformance/linux/run.js';
import { randomCases } from '../../conformance/random/cases.js';

it('agrees with a fresh boot of Linux 6.1', { timeout: 600_000 }, async () => {
  const cases = [
    ...writtenCases().filter(({ name }) => /^(processes|sockets)\.root$/.test(name)),
    ...randomCases(2).filter(({ name }) =>
      /\.(files-root|mounts|streams|mappings|\w+-1)$/.test(name),
    ),
  ];
  const { release, answers } = await runOnLinux(cases);
  const tally = new Tally();
  for (const [index, subject] of cases.entries()) tally.add(subject, answers[index]!);
  expect(release).toMatch(/^6\.1\./);
  expect(tally.unlisted).toEqual([]);
  expect(tally.calls).toBeGreaterThan(5000);
  expect(tally.agreed.size).toBeGreaterThan(100);
});
