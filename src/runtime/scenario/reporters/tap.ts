/** A test report in the Test Anything Protocol, version 13, which every consumer reads. */
import { formatJson } from '../../../output/json.js';
import { safeLine } from '../../../output/terminal.js';
import type { ScenarioResult } from '../judge.js';
import type { TestReport } from '../suite.js';
import { coverageLines } from './pretty.js';

export function formatTap(report: TestReport): string {
  return [
    'TAP version 13',
    `1..${report.scenarios.length}`,
    ...report.scenarios.flatMap(testPoint),
    ...(report.rules.total > 0 ? coverageLines(report) : []).map((line) => `# ${line}`),
  ].join('\n');
}

function testPoint({ ok, name, failures }: ScenarioResult, index: number): string[] {
  // Left as it is, "# SKIP" or "# TODO" in a name would excuse a failure.
  const point = `${index + 1} - ${safeLine(name).replace(/[\\#]/g, '\\$&')}`;
  if (ok) return [`ok ${point}`];
  const fields = failures.flatMap((failure) =>
    Object.entries(failure).map(
      ([key, text], n) => `    ${n === 0 ? '-' : ' '} ${key}: ${formatJson(text)}`,
    ),
  );
  return [`not ok ${point}`, '  ---', '  failures:', ...fields, '  ...'];
}
