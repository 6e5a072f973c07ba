import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { expectLinuxAnswers } from '../support/truth.js';

it("gives all of Linux's recorded answers, those under Docker's own profile included", () => {
  const counts = readdirSync('../shared/truth').map((name) =>
    expectLinuxAnswers(`../shared/truth/${name}`),
  );
  expect(counts.reduce((sum, count) => sum + count)).toBe(138);
});
