/** A test report for a person at a terminal. */
import { PLAIN, type Palette } from '../../../output/colour.js';
import { groupBy } from '../../../output/group-by.js';
import { safeLine } from '../../../output/terminal.js';
import { formatEvent } from '../../event-text.js';
import type { ScenarioResult } from '../judge.js';
import type { TestReport } from '../suite.js';

/** How many of a failed step's events are shown: the last ones. */
const MAX_EVENTS = 20;
/** How many names are shown of the unexercised rules on one line of a policy. */
const MAX_NAMES = 8;

export function formatPretty(report: TestReport, palette: Palette = PLAIN): string {
  const { scenarios, passed, failed } = report;
  const list = scenarios.flatMap((result, index) => [
    ...(result.file === scenarios[index - 1]?.file ? [] : [palette.bold(safeLine(result.file))]),
    listLine(result, palette),
  ]);
  const summary = `${passed} passed, ${failed} failed`;
  return [
    list.join('\n'),
    ...scenarios.filter(({ ok }) => !ok).map((result) => formatFailed(result, palette)),
    ...(report.rules.total > 0 ? [coverageLines(report).join('\n')] : []),
    failed > 0 ? palette.red(summary) : palette.green(summary),
  ].join('\n\n');
}

/** Expected against actual at file and line, and then what the step did. */
export function formatFailed(
  { name, failures, step }: ScenarioResult,
  palette: Palette = PLAIN,
): string {
  const lines = failures.flatMap(({ at, what, expected, actual }) => [
    `  ${palette.bold(safeLine(at))}: ${safeLine(what)}`,
    `    expected  ${palette.green(safeLine(expected))}`,
    `    actual    ${palette.red(safeLine(actual))}`,
  ]);
  const events = (step?.events ?? [])
    .slice(-MAX_EVENTS)
    .map((event) => formatEvent({ ...event, expected: undefined }, palette).replace(/^/gm, '    '));
  const where = step ? `, step ${step.number}${step.name ? ` (${step.name})` : ''}` : '';
  return [
    `${palette.red('FAIL')} ${safeLine(name + where)}`,
    ...lines,
    ...(events.length > 0 ? ['  during the step:', ...events] : []),
  ].join('\n');
}

/** How many rules were exercised, and a line for each place that has others. */
export function coverageLines({ rules: { total, unexercised } }: TestReport): string[] {
  if (unexercised.length === 0) return [`Every rule was exercised (${total}).`];
  const byPlace = groupBy(unexercised, ({ at, kind }) => `${at}: ${kind}`);
  const lines = [...byPlace].map(([place, rules]) => {
    const names = rules.flatMap(({ rule }) => rule.split(', '));
    const more = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '';
    return `  ${safeLine(`${place}: ${names.slice(0, MAX_NAMES).join(', ')}${more}`)}`;
  });
  return [`Rules that no step exercised (${unexercised.length} of ${total}):`, ...lines];
}

function listLine({ ok, name, unmodelled }: ScenarioResult, palette: Palette): string {
  const note =
    unmodelled.length > 0 ? palette.yellow(` (unmodelled: ${unmodelled.join(', ')})`) : '';
  return `  ${ok ? palette.green('ok  ') : palette.red('FAIL')} ${safeLine(name)}${note}`;
}
