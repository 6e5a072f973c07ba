/** The committed answers of Linux: a file for each case, with a call and its answer on each line. */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { stepsOf, type Case } from './case.js';
import type { Recording } from './linux/run.js';

const FOLDER = new URL('../test/fixtures/conformance/', import.meta.url);

export function writeAnswers(cases: readonly Case[], { release, answers }: Recording): void {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const [n, subject] of cases.entries()) {
    const lines = questionsOf(subject).map((question, at) => `${question}${answers[n]?.[at]}\n`);
    const header = `# Recorded under runc on Linux ${release} by: npm run conformance -- --record\n`;
    writeFileSync(fileOf(subject), header + lines.join(''));
  }
}

export function readAnswers(subject: Case): string[] {
  const lines = readFileSync(fileOf(subject), 'utf8').split('\n').slice(1);
  return questionsOf(subject).map((question, at) => {
    const line = lines[at];
    if (line?.startsWith(question)) return line.slice(question.length);
    throw new Error(`${subject.name} has changed since it was recorded: ${question}`);
  });
}

function questionsOf(subject: Case): string[] {
  const calls = stepsOf(subject).map(
    ({ pid, call }) => `${pid === undefined ? '' : `[pid ${Number(pid)}] `}${call.text} = `,
  );
  return [...calls, '# At the end: '];
}

function fileOf({ name }: Case): URL {
  return new URL(`${name}.txt`, FOLDER);
}
