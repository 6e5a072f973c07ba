import { expect, it } from 'vitest';
import { expectLinuxAnswers } from '../support/truth.js';

it.each([
  ['caps-root-default', 24],
  ['caps-root-none', 24],
  ['caps-user', 24],
  ['vfs', 27],
  ['apparmor-denylist', 18],
  ['seccomp-args', 8],
])('%s gets the answers recorded under runc on Linux 6.1', (name, calls) => {
  expect(expectLinuxAnswers(`test/fixtures/truth/${name}`)).toBe(calls);
});
