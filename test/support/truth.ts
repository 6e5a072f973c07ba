import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { jsonLines, vkrun } from './cli.js';

/** Runs a recorded container, and holds each result against Linux's. Returns how many there were. */
export function expectLinuxAnswers(folder: string) {
  const recorded = [
    ...readFileSync(join(folder, 'script.strace'), 'utf8').matchAll(/\) = (.+)$/gm),
  ];
  const { status, stdout } = vkrun(['run', '--config', join(folder, 'ctr.yaml'), '--json']);
  const answers = jsonLines(stdout)
    .filter(({ event }) => event === 'syscall')
    .map(({ ret, errno }) => (errno ? `${ret} ${errno}` : String(ret)));
  expect(answers).toEqual(recorded.map(([, answer]) => answer));
  expect(status).toBe(0);
  return answers.length;
}
