/** Runs scenarios: what `vkrun test` does, for the command and for a test runner alike. */
import { documentOf, type Document } from '../../input/document.js';
import { InputError, type Warning } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import type { ScenarioConfig } from './config.js';
import { Coverage, type RuleDescription } from './coverage.js';
import { findScenarios } from './find.js';
import { runScenario, type ScenarioResult } from './judge.js';
import { readScenario, type LoadedScenario } from './read.js';
import { formatFailed } from './reporters/pretty.js';

/** Files and folders, or one scenario as a plain object, whose paths are relative to the working directory. */
export type ScenarioSource = string | readonly string[] | ScenarioConfig;

export interface TestOptions {
  /** Only the scenarios whose name has this in it, in any letter case. */
  readonly filter?: string;
}

export interface TestReport {
  readonly ok: boolean;
  readonly passed: number;
  readonly failed: number;
  readonly scenarios: readonly ScenarioResult[];
  /** The rules of the vKIs that were loaded, and those that had a say in no call. */
  readonly rules: { readonly total: number; readonly unexercised: readonly RuleDescription[] };
  readonly warnings: readonly Warning[];
}

/** All are read before any runs, so most bad input throws its InputError at once. */
export async function testScenarios(
  source: ScenarioSource,
  { filter = '' }: TestOptions = {},
): Promise<TestReport> {
  const loaded: LoadedScenario[] = [];
  for (const document of documentsOf(source)) loaded.push(await readScenario(document));
  const chosen = loaded
    .flatMap(({ runs }) => runs)
    .filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));
  if (chosen.length === 0) {
    throw new InputError(`no scenario found${filter && ` with ${quote(filter)} in its name`}`);
  }

  const coverage = new Coverage();
  const warnings = loaded.flatMap((each) => each.warnings);
  const scenarios: ScenarioResult[] = [];
  for (const scenario of chosen) {
    scenarios.push(await runScenario(scenario, { coverage, warnings }));
  }
  const failed = scenarios.filter(({ ok }) => !ok).length;
  return {
    ok: failed === 0,
    passed: scenarios.length - failed,
    failed,
    scenarios,
    rules: { total: coverage.total, unexercised: coverage.unexercised() },
    warnings: distinct(warnings),
  };
}

/** Like `testScenarios`, but rejects if any fails, with expected against actual as its message. */
export async function assertScenarios(
  source: ScenarioSource,
  options?: TestOptions,
): Promise<TestReport> {
  const report = await testScenarios(source, options);
  const failed = report.scenarios.filter(({ ok }) => !ok);
  if (failed.length > 0) throw new Error(failed.map((result) => formatFailed(result)).join('\n\n'));
  return report;
}

function documentsOf(source: ScenarioSource): Document[] {
  if (typeof source === 'string') return findScenarios([source]);
  return Array.isArray(source) ? findScenarios(source) : [documentOf(source, 'scenario')];
}

/** A policy that many scenarios load warns once. */
function distinct(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((each) => [JSON.stringify(each), each])).values()];
}
