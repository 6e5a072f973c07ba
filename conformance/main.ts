/** `npm run conformance`: runs the same cases in the emulator and on real Linux, and compares them. */
import { parseArgs } from 'node:util';
import { InputError } from '../src/input/errors.js';
import { formatTable } from '../src/output/table.js';
import { writeAnswers } from './answers.js';
import type { Case } from './case.js';
import { committedCases } from './cases/committed.js';
import { Tally } from './compare.js';
import { runOnLinux } from './linux/run.js';
import { randomCases } from './random/cases.js';

const USAGE = `Usage: npm run conformance -- [options]

  (none)         run the committed cases
  --record       and rewrite the answers that npm test checks
  --seed N       run fresh random cases instead; may be repeated
  --only REGEX   run only the cases whose names match
  --reuse        keep Linux's answers to cases that have not changed since the last run
  --show N       differences to print for each case (3)`;

const OPTIONS = {
  record: { type: 'boolean' },
  seed: { type: 'string', multiple: true },
  only: { type: 'string' },
  reuse: { type: 'boolean' },
  show: { type: 'string', default: '3' },
  help: { type: 'boolean' },
} as const;

try {
  process.exitCode = await main();
} catch (error) {
  const isUsage = /^ERR_PARSE_ARGS/.test(String((error as NodeJS.ErrnoException).code));
  if (!(error instanceof InputError) && !isUsage) throw error;
  console.error((error as Error).message + (isUsage ? `\n\n${USAGE}` : ''));
  process.exitCode = 2;
}

async function main(): Promise<number> {
  const { record, seed, only, reuse, show, help } = parseArgs({ options: OPTIONS }).values;
  if (help) {
    console.log(USAGE);
    return 0;
  }
  if (record && (seed || only)) throw new InputError('--record takes all the committed cases');
  const cases = selectCases(seed?.map(wholeNumber), only);
  const maxReported = wholeNumber(show);
  const onProgress = (done: number, total: number): void => {
    if (done % 10 === 0 || done === total) console.error(`Linux has run ${done} of ${total} cases`);
  };
  const recording = await runOnLinux(cases, { reuse, onProgress });
  if (record) writeAnswers(cases, recording);
  const tally = new Tally();
  for (const [n, subject] of cases.entries()) {
    tally.add(subject, recording.answers[n] ?? [], Math.max(maxReported, 1));
  }
  for (const difference of tally.unlisted) console.log(difference);
  console.log(`\n${cases.length} containers on Linux ${recording.release}\n${summary(tally)}`);
  return tally.unlisted.length > 0 ? 1 : 0;
}

function selectCases(seeds: readonly number[] | undefined, only: string | undefined): Case[] {
  const all = seeds?.flatMap((seed) => randomCases(seed)) ?? committedCases();
  const cases = all.filter(({ name }) => new RegExp(only ?? '').test(name));
  if (cases.length === 0) throw new InputError(`no case has a name that matches ${only}`);
  return cases;
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InputError(`${text} is not a whole number`);
  return Number(text);
}

function summary(tally: Tally): string {
  return formatTable(
    [],
    [
      ['calls that agree', tally.calls],
      ['  of them, calls that succeed', tally.succeeded],
      ['  different syscalls', tally.agreed.size],
      ['unmodelled', tally.unmodelled],
      ['not compared', tally.notCompared],
      ...[...tally.purposeful].map(([title, count]) => [`on purpose: ${title}`, count]),
      ['unlisted differences shown', tally.unlisted.length],
    ],
  );
}
