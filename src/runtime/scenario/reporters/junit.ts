/** A test report as JUnit XML: a suite for each file. Time is virtual, so none is given. */
import { escapeMarkup } from '../../../output/markup.js';
import { safeLine } from '../../../output/terminal.js';
import type { ScenarioResult } from '../judge.js';
import type { TestReport } from '../suite.js';
import { coverageLines, formatFailed } from './pretty.js';

export function formatJunit(report: TestReport): string {
  const { scenarios } = report;
  const files = [...new Set(scenarios.map(({ file }) => file))];
  const coverage = `    <system-out>${escapeMarkup(coverageLines(report).join('\n'))}</system-out>`;
  const suites = files.flatMap((file, index) => {
    const results = scenarios.filter((result) => result.file === file);
    return [
      `  <testsuite${attributes({ name: file, ...counts(results) })}>`,
      ...results.map(testCase),
      // The format has no place for what concerns all suites.
      ...(index === files.length - 1 && report.rules.total > 0 ? [coverage] : []),
      '  </testsuite>',
    ];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'vkrun test', ...counts(scenarios) })}>`,
    ...suites,
    '</testsuites>',
  ].join('\n');
}

function testCase(result: ScenarioResult): string {
  const { name, file, line, failures } = result;
  const start = `    <testcase${attributes({ name, classname: file, file, ...(line && { line }) })}`;
  const [first] = failures;
  if (!first) return `${start}/>`;
  const message = `${first.at}: ${first.what}: expected ${first.expected}, actual ${first.actual}`;
  return [
    `${start}>`,
    `      <failure${attributes({ message })}>${escapeMarkup(formatFailed(result))}</failure>`,
    '    </testcase>',
  ].join('\n');
}

function counts(results: readonly ScenarioResult[]): Record<string, number> {
  return { tests: results.length, failures: results.filter(({ ok }) => !ok).length, errors: 0 };
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([key, value]) => ` ${key}="${escapeMarkup(safeLine(String(value)))}"`)
    .join('');
}
