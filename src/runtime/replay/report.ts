/** Replays traces under a policy, and sets its attack surface and their evidence side by side. */
import type { Warning } from '../../input/errors.js';
import { measureSurface, type Surface } from '../../tools/imgmin/report/surface.js';
import { Survey } from '../../tools/imgmin/report/survey.js';
import type { TraceOptions } from '../../tools/imgmin/traces.js';
import { defaultPolicy } from '../../vki/policy/defaults.js';
import type { Policy } from '../../vki/policy/policy.js';
import { checkTraces } from './check.js';

export interface ReportOptions extends TraceOptions {
  /** What to compare with. When absent: no filter, no file rules and Docker's capabilities. */
  readonly before?: Policy | undefined;
}

export async function reportPolicy(
  policy: Policy,
  traces: readonly string[],
  options: ReportOptions = {},
): Promise<{ surface: Surface; warnings: readonly Warning[] }> {
  const survey = new Survey(policy);
  const {
    before = defaultPolicy({ file: "a container with no filter and Docker's capabilities" }),
  } = options;
  const surface = (): Surface => ({
    policy: policy.origin.file,
    before: before.origin.file,
    arch: policy.arch,
    traces,
    ...measureSurface(before, policy, survey),
  });
  if (traces.length === 0) return { surface: surface(), warnings: [] };
  const { warnings, ...check } = await checkTraces(policy, traces, {
    ...options,
    observe: (record, needs) => survey.add(record, needs),
  });
  return { surface: { ...surface(), check }, warnings };
}
