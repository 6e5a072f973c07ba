/** Reads one scenario's document, with all the files that it names. */
import { basename } from 'node:path';
import { documentOf, loadDocument, type Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { validate } from '../../input/schema.js';
import { readNamed } from '../container/config-process.js';
import { checkId, containerFromDocument } from '../container/config.js';
import type { ContainerSpec } from '../container/spec.js';
import { hostFromDocument, loadHost } from '../host-config.js';
import type { HostSpec } from '../host.js';
import type { CaseConfig, ScenarioConfig, ScenarioContainerConfig } from './config.js';
import { checkNames } from './expect-call.js';
import { policyAt, readStep } from './read-step.js';
import { HOST, withFirst, type Scenario } from './scenario.js';

export interface LoadedScenario {
  readonly config: ScenarioConfig;
  /** As written, before any case is applied. */
  readonly base: Scenario;
  /** What is run: one for each case, or else the base alone. */
  readonly runs: readonly Scenario[];
  readonly warnings: readonly Warning[];
}

export async function readScenario(document: Document): Promise<LoadedScenario> {
  const config = validate<ScenarioConfig>(document, 'scenario');
  const warnings: Warning[] = [];
  const containers: ContainerSpec[] = [];
  for (const [id, entry] of Object.entries(config.containers ?? {})) {
    containers.push(await readEntry(document.at(['containers', id]), id, entry, warnings));
  }
  const base: Scenario = {
    name: config.name ?? basename(document.file).replace(/\.\w+$/, ''),
    origin: document.originOf(),
    host: readHost(document.at(['host']), config.host),
    containers,
    steps: config.steps.map((step, index) =>
      readStep(
        { config: step, document: document.at(['steps', index]) },
        index,
        containers,
        warnings,
      ),
    ),
  };
  for (const { id, process } of containers) {
    // A ctr.yaml's own program may well be left aside. One written here was meant to run.
    const isInline = document.at(['containers', id, 'process']).value !== undefined;
    if (isInline && process.program && !config.steps.some(({ start }) => start === id)) {
      document.fail(
        ['containers', id, 'process'],
        `this would never run: add the step "start: ${id}"`,
      );
    }
  }
  const cases = config.cases?.map((each, index) =>
    readCase(base, document.at(['cases', index]), each, warnings),
  );
  return { config, base, runs: cases ?? [base], warnings };
}

function readHost(document: Document, host: ScenarioConfig['host']): HostSpec {
  if (host === undefined) return {};
  return typeof host === 'string'
    ? readNamed(document, host, loadHost)
    : hostFromDocument(document);
}

async function readEntry(
  document: Document,
  id: string,
  entry: string | ScenarioContainerConfig | null,
  warnings: Warning[],
): Promise<ContainerSpec> {
  checkId(id, document.originOf());
  if (id === HOST) {
    document.fail([], `"${HOST}" means the host itself: give the container another id`);
  }
  const given: ScenarioContainerConfig =
    typeof entry === 'string' ? { config: entry } : { ...entry };
  const { config: path, stock, ...inline } = given;
  const stray = Object.keys(inline).find((key) => key !== 'vki');
  if (path !== undefined && stray) {
    document.fail([stray], `only vki and stock may stand beside config: put ${stray} in that file`);
  }
  const written = entry === null ? documentOf({}, document.file) : document.without('stock');
  const source = path === undefined ? written : readNamed(document, path, loadDocument);
  const { spec, warnings: own } = await containerFromDocument(source, id);
  warnings.push(...own);
  const replaced = path !== undefined && policyAt(document, inline.vki, warnings);
  return { ...spec, stock, policy: replaced || spec.policy };
}

function readCase(
  base: Scenario,
  document: Document,
  { name, stock, vki, stopped }: CaseConfig,
  warnings: Warning[],
): Scenario {
  const [first] = base.containers;
  if (!first) document.fail([], 'a case changes the first container, and there is none');
  const policy = policyAt(document, vki, warnings);
  const written = stopped && { config: stopped, document: document.at(['stopped']) };
  if (written) checkNames(written);
  return {
    ...withFirst(base, {
      policy: policy ?? first.policy,
      stock: stock ?? (!policy && first.stock),
    }),
    name: `${base.name}: ${name}`,
    origin: document.originOf(),
    stopped: written,
  };
}
